//! The one owner of output files. It keeps other runs away, and never lets results or saved work be lost.

mod access;
mod apart;
mod beside;
mod certificates;
mod claim;
mod stream;
mod writer;

pub use apart::check_apart;
pub use certificates::CertificateFolder;
pub use claim::{OutputFile, is_regular};
pub use stream::Stream;
pub use writer::{FileWriter, Writing};
