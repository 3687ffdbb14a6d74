//! The tasks of a search that sieves to one fixed depth, reports the factors that it finds, and saves its progress.
//!
//! The members come from a file as one table, or are gathered from the ranges, a table at a time. A table is sieved in
//! steps, and then its survivors are tested or written.

use super::job::{SearchJob, Survival};
use super::obstructed_rows;
use super::task::{self, SievedPiece, Task};
use crate::expression::Expression;
use crate::family::depth::{self, Survivors};
use crate::family::known_factors::KnownFactors;
use crate::family::members::{Family, Place};
use crate::family::modular::folded;
use crate::family::notation::Notation;
use crate::family::piece::Piece;
use crate::family::piece_sieve::{Factor, PieceSieve};
use crate::family::table::Table;
use crate::input::{Message, Severity};
use crate::pipeline::checkpoint::{Cursor, SearchPosition, SievePosition};
use crate::pipeline::scheduler::Source;
use crate::pipeline::tester::Tester;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::runtime::text::plural;
use crate::tuning::{
    GATHERING_DEPTH, MOST_GATHERED_MEMBERS, MOST_PIECE_MEMBERS, MOST_TASK_MEMBERS, SIEVE_STEP_SECONDS,
};
use num_bigint::BigUint;
use std::sync::Arc;
use std::time::Duration;

/// What is asked of the sieve.
pub struct Sieving {
    /// Whether the search sieves tables to one depth. Otherwise it sieves its ranges piece by piece.
    pub has_fixed_depth: bool,
    /// The rows of a sieve file. If `None`, the candidates come from the ranges.
    pub file: Option<Table>,
    /// The members are known to have no factor up to here.
    pub known_depth: u64,
    pub first_prime: u64,
    /// If `None`, the sieve stops once it no longer saves time.
    pub last_prime: Option<u64>,
    pub known_factors: KnownFactors,
    pub writes_factors: bool,
    /// The variable that the header of a sieve file stops at its first prime.
    pub first_in_header: Option<usize>,
    /// The table of a version 3 checkpoint was gathered from these, whose constants are not evaluated.
    pub typed_forms: Vec<Expression>,
}

enum Stage {
    Starting,
    Gathering {
        table: Table,
        pieces: u64,
    },
    Sieving(Box<PieceSieve>),
    /// With the place of the next survivor.
    Testing(Arc<SievedPiece>, usize),
    Finished,
}

pub struct TableSource {
    job: Arc<SearchJob>,
    sieving: Sieving,
    notations: Vec<Notation>,
    stage: Stage,
    /// Its start is that of the table, and it counts the rows that are done.
    cursor: Cursor,
    sieve: SievePosition,
    /// Where the next piece of the ranges starts. `None` at their end, and for a file.
    next_piece: Option<Vec<Place>>,
    /// Notices that go with the next task.
    messages: Vec<Message>,
    has_warned_of_form: bool,
}

impl Source for TableSource {
    type Task = Task;

    /// The finds so far may end the search, and a step of the sieve holds the source for long.
    fn needs_earlier_results(&self) -> bool {
        !matches!(self.stage, Stage::Testing(..))
    }

    fn next_task(&mut self, tester: &Tester) -> Option<Task> {
        loop {
            // Only the end of the run stops a sieve.
            let task = match std::mem::replace(&mut self.stage, Stage::Finished) {
                Stage::Starting => {
                    self.start_table();
                    continue;
                }
                Stage::Gathering { table, pieces } => {
                    tester.sieving(|it| self.gather(table, pieces, tester.timeout, it)).ok()?
                }
                Stage::Sieving(sieve) => {
                    Some(tester.sieving(|control| self.sift(sieve, tester.timeout, control)).ok()?)
                }
                Stage::Testing(sieved, next) => Some(self.hand_out(sieved, next)),
                Stage::Finished => return None,
            };
            if task.is_some() {
                return task;
            }
        }
    }

    fn is_finished(&self) -> bool {
        matches!(self.stage, Stage::Finished)
    }
}

impl TableSource {
    pub fn new(job: Arc<SearchJob>, sieving: Sieving, position: SearchPosition) -> Self {
        Self {
            notations: job.notations.iter().map(Notation::for_factors).collect(),
            next_piece: sieving.file.is_none().then(|| position.cursor.piece_start.clone()),
            job,
            sieving,
            stage: Stage::Starting,
            cursor: position.cursor,
            sieve: position.sieve.unwrap_or_default(),
            messages: Vec::new(),
            has_warned_of_form: false,
        }
    }

    fn last_prime(&self) -> Option<u64> {
        [self.sieving.last_prime, self.sieve.last_prime].into_iter().flatten().min()
    }

    /// Lowers the last prime if the primes from `first` to `last` would take longer than `--timeout` allows.
    fn keep_within(&mut self, timeout: Option<Duration>, sieve: &PieceSieve, first: u64, last: u64) {
        let Some(timeout) = timeout.filter(|_| first <= last) else { return };
        let affordable = sieve.affordable_end(first..last + 1, timeout) - 1;
        if affordable < last {
            self.sieve.last_prime = Some(affordable);
            if let Some(asked) = self.sieving.last_prime {
                self.notice(format!(
                    "the sieve stops at {affordable}, because continuing to {asked} would take longer than --timeout \
                     allows"
                ));
            }
        }
    }

    /// The primes up to here are tried on each piece as it is gathered.
    fn gathering_depth(&self) -> u64 {
        self.last_prime().unwrap_or(u64::MAX).min(GATHERING_DEPTH).max(self.sieving.first_prime - 1)
    }

    fn start_table(&mut self) {
        if let Some(mut table) = self.sieving.file.take() {
            self.job
                .shard
                .into_iter()
                .for_each(|shard| table.keep_rows(|row| row as u64 % shard.count == shard.offset));
            self.begin_sieve(table, self.sieving.first_prime - 1);
        } else {
            let positions: Vec<u64> = self.cursor.piece_start.iter().map(|place| place.position).collect();
            self.stage = Stage::Gathering { table: Table::starting_at(&self.job.family, &positions), pieces: 0 };
        }
    }

    /// The sieve of the next piece of the ranges, if the table has room for it.
    fn next_piece_for(&mut self, table: &Table) -> Option<PieceSieve> {
        let family = &self.job.family;
        self.next_piece.take_if(|start| !family.settle(start));
        let mut piece = Piece::new(family, self.next_piece.as_ref()?, MOST_PIECE_MEMBERS, true);
        let fits = [0, piece.count() - 1].iter().all(|&index| table.can_hold(&piece.positions(index)));
        if table.rows() >= MOST_GATHERED_MEMBERS || !fits {
            return None;
        }
        self.next_piece = Some(piece.end());
        let members = self.job.members_of(&piece);
        if !self.sieve.is_from_version_3 {
            return Some(PieceSieve::new(piece, members));
        }
        piece.family = Family { forms: self.sieving.typed_forms.clone(), variables: family.variables.clone() }.into();
        Some(PieceSieve::new(piece, members).without_deferred_primes())
    }

    /// Adds what small primes leave of one more piece, or else goes on to sieve the table.
    fn gather(
        &mut self,
        mut table: Table,
        pieces: u64,
        timeout: Option<Duration>,
        control: &Control,
    ) -> Stoppable<Option<Task>> {
        let Some(mut sieve) = self.next_piece_for(&table) else {
            self.begin_sieve(table, self.gathering_depth());
            return Ok(None);
        };
        let (is_new, mut factors) = (pieces >= self.sieve.pieces, Vec::new());
        // All the pieces of a table are gathered at one depth.
        if is_new && pieces == 0 {
            self.keep_within(timeout, &sieve, self.sieving.first_prime, self.gathering_depth());
        }
        let (mut first, depth) = (self.sieving.first_prime, self.gathering_depth());
        sieve.prepare_for(depth.min(GATHERING_DEPTH));
        while first <= depth {
            // A member stays open until the end of a step, so the steps start short.
            let end = depth.min(first * first - 1) + 1;
            let found = sieve.sift(first..end, is_new && self.sieving.writes_factors, &control.inner())?;
            self.write_factors(&sieve.piece, &found, &mut factors);
            first = end;
        }
        let mut survivors: Vec<u32> = sieve.open_indices().collect();
        if self.job.looks_for_obstructions() && !self.sieve.is_from_version_3 {
            self.rule_out_rows(&sieve.piece, &mut survivors, is_new);
        }
        survivors.iter().for_each(|&index| table.push(|variable| sieve.piece.position(variable, index as usize)));
        self.stage = Stage::Gathering { table, pieces: pieces + 1 };
        self.sieve.pieces += u64::from(is_new);
        Ok(is_new.then(|| Task { factors, ..self.sieve_task() }))
    }

    /// Reports the rows that can have no prime, and skips their tests. With `--sieve-only` their survivors are kept.
    fn rule_out_rows(&mut self, piece: &Piece, survivors: &mut Vec<u32>, is_new: bool) {
        let is_fully_gathered = self.sieving.first_prime == 2 && self.gathering_depth() == GATHERING_DEPTH;
        let rows = obstructed_rows::in_piece(piece, is_fully_gathered.then_some(survivors));
        for row in rows.iter().filter(|row| is_new && !row.is_continued) {
            if let Some(notice) = self.job.rule_out_row(&piece.positions(row.indices.start), &row.obstruction) {
                self.notice(notice);
            }
        }
        if rows.is_empty() || !matches!(self.job.survival, Survival::Test(_)) {
            return;
        }
        survivors.retain(|&index| {
            let next = rows.partition_point(|row| row.indices.end <= index as usize);
            rows.get(next).is_none_or(|row| !row.indices.contains(&(index as usize)))
        });
        if let Some(next) =
            self.next_piece.as_mut().filter(|_| piece.is_within_one_row() && !self.sieving.writes_factors)
        {
            next[self.job.last()].position = self.job.family.variables[self.job.last()].count();
        }
    }

    fn write_factors(&self, piece: &Piece, factors: &[Factor], lines: &mut Vec<u8>) {
        for &Factor { prime, index, form } in factors {
            let values = self.job.family.values_at(&piece.positions(index as usize));
            lines.extend(format!("{prime} | {}\n", self.notations[form as usize].text(&values)).bytes());
        }
    }

    /// For a table on which the primes up to this depth have been tried.
    fn begin_sieve(&mut self, table: Table, depth: u64) {
        let piece = Piece::of_table(&self.job.family, table);
        let open: Vec<bool> = match self.sieve.reached {
            0 => {
                (self.sieve.reached, self.sieve.goal) = (depth, depth);
                self.without_known_factors(&piece)
            }
            _ => (0..piece.count() as u64).map(|row| self.sieve.open_rows.bit(row)).collect(),
        };
        self.stage = Stage::Sieving(PieceSieve::new(piece, open).into());
    }

    fn without_known_factors(&mut self, piece: &Piece) -> Vec<bool> {
        let (known, forms) = (&self.sieving.known_factors, 0..self.job.family.forms.len());
        if known.is_empty() {
            return vec![true; piece.count()];
        }
        let is_left = |row: usize| !forms.clone().any(|form| known.rule_out(&folded(&piece.member(form, row))));
        let starts: Vec<usize> = (0..piece.count()).step_by(MOST_TASK_MEMBERS).collect();
        let of_run = |&start: &usize| (start..piece.count()).take(MOST_TASK_MEMBERS).map(is_left).collect::<Vec<_>>();
        let open = parallel::map(&starts, of_run).concat();
        let removed = plural(open.iter().filter(|&&is_open| !is_open).count() as u64, "candidate");
        self.notice(format!("the factors from --read-factors remove {removed}"));
        open
    }

    /// Takes one step, or else goes on to the survivors.
    fn sift(&mut self, mut sieve: Box<PieceSieve>, timeout: Option<Duration>, control: &Control) -> Stoppable<Task> {
        let reached = self.sieve.reached;
        if reached == self.sieve.goal {
            if let Some(last) = self.last_prime() {
                self.keep_within(timeout, &sieve, reached + 1, last);
            }
            let next = self.last_prime().or_else(|| sieve.next_depth(reached, timeout)).filter(|&next| next > reached);
            let Some(goal) = next else { return Ok(self.end_sieve(*sieve)) };
            self.sieve.goal = goal;
            let seconds = sieve.seconds_for(&(reached + 1..goal + 1));
            depth::long_sieve_notice(goal, seconds).into_iter().for_each(|text| self.notice(text));
            self.stage = Stage::Sieving(sieve);
            return Ok(self.task_after_step());
        }
        let (goal, first) = (self.sieve.goal, self.sieving.first_prime);
        let mut width = (goal - reached).min(3 * reached);
        let seconds = sieve.seconds_for(&(reached + 1..reached + width + 1));
        let allowed = SIEVE_STEP_SECONDS * parallel::threads() as f64;
        if seconds > allowed {
            width = ((width as f64 * allowed / seconds) as u64).max(1);
        }
        sieve.prepare_for(goal);
        control.begin("sieving", (goal + 1).saturating_sub(first));
        control.skip((reached + 1).saturating_sub(first));
        let found = sieve.sift(reached + 1..reached + width + 1, self.sieving.writes_factors, control)?;
        let mut factors = Vec::new();
        self.write_factors(&sieve.piece, &found, &mut factors);
        self.sieve.reached += width;
        self.stage = Stage::Sieving(sieve);
        Ok(Task { factors, ..self.task_after_step() })
    }

    fn task_after_step(&mut self) -> Task {
        if let Stage::Sieving(sieve) = &self.stage {
            self.sieve.open_rows = bits_of(sieve);
        }
        self.sieve_task()
    }

    fn end_sieve(&mut self, sieve: PieceSieve) -> Task {
        let Sieving { known_depth, first_prime, first_in_header, .. } = self.sieving;
        let is_complete = first_prime <= known_depth + 1 && !sieve.lacks_sieve();
        let depth = if is_complete { self.sieve.reached.max(known_depth) } else { known_depth };
        let is_asked = self.sieving.last_prime.is_some_and(|last| last >= first_prime);
        if sieve.lacks_sieve() && is_asked && !std::mem::replace(&mut self.has_warned_of_form, true) {
            self.notice("an expression with a variable in the argument of a function is not sieved".into());
        }
        let header = match (&self.job.survival, self.sieve.last_prime.replace(self.sieve.reached)) {
            (Survival::Row(layout), None) => layout.header(first_in_header, depth),
            _ => String::new(),
        };
        self.sieve.open_rows = bits_of(&sieve);
        let survivors =
            Survivors { indices: sieve.open_indices().collect(), depths: vec![depth; self.notations.len()] };
        let next = survivors.indices.partition_point(|&row| u64::from(row) < self.cursor.done);
        let sieved = SievedPiece { piece: sieve.into_piece(), survivors, cancelled: Arc::default() };
        self.stage = Stage::Testing(sieved.into(), next);
        Task { header, ..self.sieve_task() }
    }

    /// The next survivors, or else the step to the next table.
    fn hand_out(&mut self, sieved: Arc<SievedPiece>, first: usize) -> Task {
        let (piece, rest) = (&sieved.piece, &sieved.survivors.indices[first..]);
        if rest.is_empty() {
            let Some(piece_start) = self.next_piece.clone() else { return self.task() };
            self.cursor = Cursor { piece_start, ..Cursor::default() };
            self.sieve = SievePosition { last_prime: self.sieve.last_prime, ..SievePosition::default() };
            self.stage = Stage::Starting;
            return self.sieve_task();
        }
        let is_tested = matches!(self.job.survival, Survival::Test(_));
        let length =
            if is_tested { task::length(piece, rest, &self.job.pace) } else { rest.len().min(MOST_TASK_MEMBERS) };
        let last_row = rest[length - 1] as usize;
        self.cursor.done = last_row as u64 + 1;
        let share_done = match self.next_piece {
            None if self.cursor.piece_start.iter().all(|it| it.position == 0) => last_row as f64 / piece.count() as f64,
            _ => self.job.family.share_before(&piece.positions(last_row)),
        };
        self.stage = Stage::Testing(sieved.clone(), first + length);
        Task { untested: Some((sieved, first..first + length)), share_done: Some(share_done), ..self.task() }
    }

    fn notice(&mut self, text: String) {
        self.messages.push(Message { text, severity: Severity::Notice });
    }

    fn task(&mut self) -> Task {
        Task { messages: std::mem::take(&mut self.messages), cursor: self.cursor.clone(), ..Task::default() }
    }

    fn sieve_task(&mut self) -> Task {
        Task { sieve: Some(self.sieve.clone()), ..self.task() }
    }
}

fn bits_of(sieve: &PieceSieve) -> BigUint {
    let mut words = vec![0u32; sieve.piece.count().div_ceil(32)];
    sieve.open_indices().for_each(|row| words[row as usize / 32] |= 1 << (row % 32));
    BigUint::new(words)
}
