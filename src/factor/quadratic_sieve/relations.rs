//! Step 5: gathers the relations, and combines them so that their large primes pair up.
//!
//! The relations are the edges of a graph whose vertices are 1 and the large primes. In the product of the relations
//! around a cycle, each large prime is squared. A relation with no large prime is a cycle by itself.
//!
//! Source: Lenstra and Manasse (1994), Factoring with two large primes.

use super::factor_base::FactorIndex;
use super::three_words::ThreeWords;
use std::collections::{HashMap, HashSet};

/// It stands in the place of a large prime that a relation does not have.
pub const NO_PRIME: u32 = 1;

/// `root`^2 - k n is the product of the factors and the large primes.
#[derive(Debug, Clone, PartialEq)]
pub struct Relation {
    pub root: ThreeWords,
    /// Each is there as often as it divides.
    pub factors: Box<[FactorIndex]>,
    pub large_primes: [u32; 2],
}

/// The indices of some relations.
pub type Cycle = Vec<u32>;

#[derive(Default)]
pub struct Relations {
    pub all: Vec<Relation>,
    /// The low words of the roots. Two polynomials may give the same relation, which would make a useless cycle.
    seen: HashSet<u64>,
    /// The two vertices of each relation, and the vertex of each large prime.
    edges: Vec<[u32; 2]>,
    vertices: HashMap<u32, u32>,
    /// For each vertex, another of its component, or itself if it represents that.
    representatives: Vec<u32>,
    pub cycle_count: usize,
    /// The relations with no large prime.
    pub full_count: usize,
}

impl Relations {
    fn vertex_of(&mut self, prime: u32) -> u32 {
        *self.vertices.entry(prime).or_insert_with(|| {
            self.representatives.push(self.representatives.len() as u32);
            self.representatives.len() as u32 - 1
        })
    }

    fn component_of(&mut self, vertex: u32) -> usize {
        let mut vertex = vertex as usize;
        while self.representatives[vertex] as usize != vertex {
            self.representatives[vertex] = self.representatives[self.representatives[vertex] as usize];
            vertex = self.representatives[vertex] as usize;
        }
        vertex
    }

    pub fn add(&mut self, relation: Relation) {
        if !self.seen.insert(relation.root.0[0]) {
            return;
        }
        let edge = relation.large_primes.map(|prime| self.vertex_of(prime));
        let [first, second] = edge.map(|vertex| self.component_of(vertex));
        self.representatives[first.max(second)] = first.min(second) as u32;
        self.cycle_count += usize::from(first == second);
        self.full_count += usize::from(relation.large_primes == [NO_PRIME; 2]);
        self.edges.push(edge);
        self.all.push(relation);
    }

    /// For each vertex, its depth in a spanning forest and the edge to its parent. The search goes breadth first, which
    /// makes the cycles short.
    fn spanning_forest(&self) -> Vec<(u32, Option<u32>)> {
        // Both ends of each edge, in a linked list for each vertex.
        let mut first_end = vec![None; self.representatives.len()];
        let ends = self.edges.as_flattened();
        let next_end: Vec<Option<u32>> =
            (0..).zip(ends).map(|(end, &vertex)| first_end[vertex as usize].replace(end)).collect();
        let mut forest = vec![None; first_end.len()];
        let mut queue = std::collections::VecDeque::new();
        for top in self.vertices.get(&NO_PRIME).copied().into_iter().chain(0..first_end.len() as u32) {
            queue.push_back((top, 0, None));
            while let Some((vertex, depth, edge)) = queue.pop_front() {
                if forest[vertex as usize].is_none() {
                    forest[vertex as usize] = Some((depth, edge));
                    let own_ends = std::iter::successors(first_end[vertex as usize], |&end| next_end[end as usize]);
                    queue.extend(own_ends.map(|end| (ends[end as usize ^ 1], depth + 1, Some(end / 2))));
                }
            }
        }
        forest.into_iter().flatten().collect()
    }

    /// Each edge outside the forest closes one cycle.
    pub fn cycles(&self) -> Vec<Cycle> {
        let forest = self.spanning_forest();
        let cycle_of = |(edge, &[mut first, mut second]): (u32, &[u32; 2])| {
            let mut cycle = vec![edge];
            while first != second {
                if forest[first as usize].0 < forest[second as usize].0 {
                    std::mem::swap(&mut first, &mut second);
                }
                let to_parent = forest[first as usize].1.expect("the deeper vertex has a parent");
                cycle.push(to_parent);
                let [one_end, other_end] = self.edges[to_parent as usize];
                first = if one_end == first { other_end } else { one_end };
            }
            cycle
        };
        let is_outside =
            |&(edge, ends): &(u32, &[u32; 2])| ends.iter().all(|&end| forest[end as usize].1 != Some(edge));
        (0..).zip(&self.edges).filter(is_outside).map(cycle_of).collect()
    }

    /// The factors that occur an odd number of times in a cycle.
    pub fn odd_factors(&self, cycle: &Cycle) -> Vec<u32> {
        let mut factors: Vec<u32> =
            cycle.iter().flat_map(|&index| &self.all[index as usize].factors).map(|&it| it.into()).collect();
        factors.sort_unstable();
        factors.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
    }
}
