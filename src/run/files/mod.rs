//! Files and arguments as a source of the pipeline, for `primality test`.

mod answer_writer;
mod double_check;
pub mod feed;
pub mod job;
pub mod limits;
mod wave;
mod word_filter;
pub mod worker;
