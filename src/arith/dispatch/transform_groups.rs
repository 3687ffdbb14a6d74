//! Finds the jobs that can share the lanes of one transform, where that is the quickest way to run them.

use crate::arith::rings::transformed::Choice;
use crate::runtime::sort::SharedSort;
use crate::tuning::{self, LEAST_CHECKED_BITS};
use std::cmp::Reverse;

/// A job that a lane would suit.
pub struct Member {
    pub index: usize,
    pub bits: u64,
    pub choice: Choice,
    /// The cost of a squaring in the quickest other ring, if it has no others to share that with.
    pub cost_alone: f64,
}

impl Member {
    /// Whether work is checked can change its evidence, so a group is all of one category.
    fn category(&self) -> impl Ord + use<> {
        (self.choice.kind, self.bits >= LEAST_CHECKED_BITS)
    }
}

/// Each group has its largest number first. A job that is in none goes to another ring.
pub fn group(mut members: Vec<Member>) -> Vec<Vec<Member>> {
    members.shared_sort_by_key(|member| (member.category(), Reverse((member.choice.length(), member.bits))));
    let mut groups = Vec::new();
    let mut members = members.into_iter().peekable();
    while let Some(first) = members.next() {
        let lanes = first.choice.packing.numbers();
        let mut group = vec![first];
        while group.len() < lanes
            && let Some(choice) = members.peek().and_then(|next| beside(&group[0], next))
        {
            group.push(Member { choice, ..members.next().expect("it was peeked at") });
        }
        if lanes as f64 * group[0].choice.cost() < group.iter().map(|member| member.cost_alone).sum() {
            groups.push(group);
        }
    }
    groups
}

/// Every lane costs as much as the longest, so a group takes only numbers of like size.
fn beside(first: &Member, next: &Member) -> Option<Choice> {
    let ratio = next.bits.min(first.bits) as f64 / next.bits.max(first.bits) as f64;
    let is_alike = next.category() == first.category() && ratio >= tuning::LEAST_SHARE_OF_LANE;
    next.choice.sharing_with(&first.choice).filter(|_| is_alike)
}

/// A group runs on one thread. So unless the groups are quick, each must have one for every other thread.
pub fn keep_threads_busy(groups: &mut Vec<Vec<Member>>, threads: usize) {
    let seconds =
        |group: &Vec<Member>| group.iter().map(|it| it.bits as f64 * tuning::seconds_of(it.choice.cost())).sum::<f64>();
    if groups.iter().any(|group| seconds(group) > tuning::NOTICEABLE_SECONDS) {
        groups.truncate(groups.len() / threads * threads);
    }
}
