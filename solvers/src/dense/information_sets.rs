//! Disjoint sets of sites on which the words are as independent as can be.
//!
//! On bits this is Edmonds's matroid partition: each set is as large as the sets before it allow,
//! whichever sites those take. On qubits each set is filled greedily, first with the qubits that
//! give two pivots.

use std::collections::VecDeque;

use mindist_model::{Bits, Echelon, SparseMatrix};

use super::code::Code;

/// Some sites, and the dimension of the words' restrictions to them.
pub(super) struct InformationSet {
    pub sites: Vec<u32>,
    pub rank: usize,
}

/// Disjoint information sets of `code`, followed by partial ones.
pub(super) fn disjoint_information_sets(code: &Code) -> Vec<InformationSet> {
    let generators = SparseMatrix::from_dense(code.bits(), &code.generators());
    let columns: Vec<Bits> = generators.transposed().dense_rows().collect();
    let mut unused = Vec::from_iter(0..code.sites.len() as u32);
    let mut sets: Vec<InformationSet> = Vec::new();
    loop {
        let set = greedy_set(code, &columns, &mut unused);
        if set.rank == 0 {
            return sets;
        }
        sets.push(set);
        while code.stride == 1
            && sets[sets.len() - 1].rank < code.dimension()
            && augment(&columns, &mut sets, &mut unused)
        {}
    }
}

fn greedy_set(code: &Code, columns: &[Bits], unused: &mut Vec<u32>) -> InformationSet {
    let (mut span, mut sites) = (Echelon::new(code.dimension()), Vec::new());
    for least_gain in (1..=code.stride).rev() {
        unused.retain(|&site| {
            if span.rank() == code.dimension() {
                return true;
            }
            let own = &columns[site as usize * code.stride..][..code.stride];
            let mut gained = Echelon::new(code.dimension());
            for mut column in own.iter().cloned() {
                span.reduce(&mut column);
                gained.insert(column);
            }
            if gained.rank() < least_gain {
                return true;
            }
            for column in own {
                span.insert(column.clone());
            }
            sites.push(site);
            false
        });
    }
    InformationSet {
        sites,
        rank: span.rank(),
    }
}

/// Writes columns as sums of the members of one set. Each member carries a unit vector of its own
/// behind its column, so that elimination keeps track of it.
struct Coordinates {
    span: Echelon,
    dimension: usize,
}

impl Coordinates {
    fn new(columns: &[Bits], members: &[u32]) -> Self {
        let dimension = columns[0].len();
        let mut span = Echelon::new(2 * dimension);
        for (index, &member) in members.iter().enumerate() {
            let mut row = widened(&columns[member as usize]);
            row.flip(dimension + index);
            span.insert(row);
        }
        Self { span, dimension }
    }

    /// The places of the members that sum to `column`; `None` if it is independent of them.
    fn of(&self, column: &Bits) -> Option<Vec<usize>> {
        let mut row = widened(column);
        self.span.reduce(&mut row);
        row.ones()
            .map(|bit| (bit as usize).checked_sub(self.dimension))
            .collect()
    }
}

fn widened(column: &Bits) -> Bits {
    Bits::from_indices(2 * column.len(), &Vec::from_iter(column.ones()))
}

/// Makes some set larger along a shortest chain of exchanges that starts with an unused site, and
/// says whether there is one. A shortest chain keeps every set independent.
fn augment(columns: &[Bits], sets: &mut [InformationSet], unused: &mut Vec<u32>) -> bool {
    let coordinates = Vec::from_iter(sets.iter().map(|set| Coordinates::new(columns, &set.sites)));
    // For each site reached: the site that takes its place, and that place.
    let mut displaced_by: Vec<Option<(u32, usize, usize)>> = vec![None; columns.len()];
    let mut queue = VecDeque::from_iter(unused.iter().copied());
    while let Some(site) = queue.pop_front() {
        for (set, coordinates) in coordinates.iter().enumerate() {
            let Some(places) = coordinates.of(&columns[site as usize]) else {
                sets[set].sites.push(site);
                sets[set].rank += 1;
                let mut leaving = site;
                while let Some((entering, set, place)) = displaced_by[leaving as usize] {
                    sets[set].sites[place] = entering;
                    leaving = entering;
                }
                unused.retain(|&other| other != leaving);
                return true;
            };
            for place in places {
                let member = sets[set].sites[place];
                if displaced_by[member as usize].is_none() {
                    displaced_by[member as usize] = Some((site, set, place));
                    queue.push_back(member);
                }
            }
        }
    }
    false
}
