//! The checkpoints inside single numbers: one file beside the output, shared by all threads.

use super::parallel;
use super::stored::{self, Digest};
use crate::tuning::CHECKPOINT_INTERVAL;
use anyhow::Result;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};
use xxhash_rust::xxh3::Xxh3Default;

/// Past either limit, the states that were saved longest ago are dropped. Two for each thread are always kept.
const MOST_LOOPS: usize = 256;
const MOST_BITS: u64 = 1 << 26;

#[derive(Clone, Serialize, Deserialize)]
struct Value(#[serde(with = "stored::hex")] BigUint);

/// The progress of one loop. Its values are plain residues, so any CPU can resume from them.
#[derive(Clone, Serialize, Deserialize)]
pub struct LoopState {
    /// A digest of everything that the loop's result depends on.
    work: Digest,
    pub steps: Vec<u64>,
    values: Vec<Value>,
    /// A digest of the steps and values, since a state may wait in memory for weeks. Version 1 files have none.
    #[serde(default)]
    digest: Option<Digest>,
}

impl LoopState {
    pub fn new(work: Digest, steps: &[u64], residues: Vec<BigUint>) -> Self {
        let state = Self { work, steps: steps.into(), values: residues.into_iter().map(Value).collect(), digest: None };
        Self { digest: Some(state.digest_of_content()), ..state }
    }

    pub fn residue_count(&self) -> usize {
        self.values.len()
    }

    pub fn residue(&self, index: usize) -> &BigUint {
        &self.values[index].0
    }

    pub fn is_intact(&self) -> bool {
        self.digest.is_none_or(|digest| digest == self.digest_of_content())
    }

    fn digest_of_content(&self) -> Digest {
        let mut hasher = Xxh3Default::new();
        self.steps.iter().for_each(|steps| hasher.update(&steps.to_le_bytes()));
        self.values.iter().for_each(|value| stored::hash_number(&value.0, &mut hasher));
        Digest(hasher.digest())
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Content {
    #[serde(rename = "marks")]
    loops: Vec<LoopState>,
}

impl stored::Format for Content {
    const NAME: &str = "primality number checkpoint";
    const VERSION: u32 = 2;
}

struct State {
    content: Content,
    next_write: Instant,
    has_failed: bool,
    /// Work that was cancelled may still save a state after this.
    is_closed: bool,
}

pub struct NumberCheckpoints {
    path: PathBuf,
    fixed_interval: Option<Duration>,
    state: Mutex<State>,
}

impl NumberCheckpoints {
    pub fn path_for(output: &Path) -> PathBuf {
        stored::with_suffix(output, ".progress")
    }

    /// Changes nothing on disk.
    pub fn open(output: &Path, resume: bool) -> Result<Self> {
        let path = Self::path_for(output);
        let content = if resume { stored::load(&path)?.unwrap_or_default() } else { Content::default() };
        let state = Mutex::new(State { content, next_write: Instant::now(), has_failed: false, is_closed: false });
        Ok(Self { path, fixed_interval: None, state })
    }

    /// Saves this often, whatever that costs.
    pub fn with_interval(self, fixed_interval: Option<Duration>) -> Self {
        Self { fixed_interval, ..self }
    }

    /// The pause after a save that took this long, so that saving costs a hundredth of the time.
    pub fn pause_after(&self, saving: Duration) -> Duration {
        self.fixed_interval.unwrap_or((100 * saving).max(CHECKPOINT_INTERVAL))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panics")
    }

    pub fn find(&self, work: Digest) -> Option<LoopState> {
        self.state().content.loops.iter().find(|saved| saved.work == work).cloned()
    }

    /// Stores the states and writes the file if a write is due. Only the first of consecutive failures is reported.
    pub fn put(&self, of_lanes: Vec<LoopState>) -> Result<()> {
        let mut state = self.state();
        let loops = &mut state.content.loops;
        for saved in of_lanes {
            loops.retain(|other| other.work != saved.work);
            loops.push(saved);
        }
        let bits =
            |loops: &[LoopState]| loops.iter().flat_map(|saved| &saved.values).map(|it| it.0.bits()).sum::<u64>();
        loops.drain(..loops.len().saturating_sub(MOST_LOOPS.max(2 * parallel::threads())));
        // A state with no values takes no room.
        let has_values = |saved: &LoopState| !saved.values.is_empty();
        while loops.iter().filter(|it| has_values(it)).count() > 2 * parallel::threads() && bits(loops) > MOST_BITS {
            loops.remove(loops.iter().position(has_values).expect("there are several"));
        }
        let started = Instant::now();
        if started < state.next_write || state.is_closed {
            return Ok(());
        }
        let outcome = stored::save(&self.path, &state.content);
        // Half of a loop's pause between saves, so that a loop that runs alone has every state written.
        state.next_write = Instant::now() + self.pause_after(started.elapsed()) / 2;
        let had_failed = std::mem::replace(&mut state.has_failed, outcome.is_err());
        if had_failed { Ok(()) } else { outcome }
    }

    /// Deletes the file, unless a number is undecided. Then its states are saved so that another run can resume.
    pub fn close(&self, all_decided: bool) -> Result<()> {
        let mut state = self.state();
        state.is_closed = true;
        if all_decided || state.content.loops.is_empty() {
            return stored::remove(&self.path);
        }
        stored::save(&self.path, &state.content)
    }
}
