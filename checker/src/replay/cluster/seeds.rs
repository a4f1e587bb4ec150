//! The sets of one to three columns that the search starts from.
//!
//! The orbits of the roots meet every logical error, and symmetries map best errors to best errors,
//! so some best error holds a root. An error that holds a set with an odd check holds a further
//! column of that check, so some best error holds a seed. Take the first seed that any best error
//! holds. No best error holds a root or a set that was finished before that seed, and therefore
//! none holds an image of one. So the search from that seed may leave out all those images.

use std::collections::HashSet;

use super::rules::Rules;
use crate::{Control, Matrix, Problem, Rejection, Span, Symmetry};

/// The most images of sets to leave out. Leaving out fewer only makes the search longer.
const MOST_IMAGES: usize = 4_000_000;

struct Sower<'a> {
    checks: &'a Matrix,
    symmetry: &'a Symmetry,
    rules: &'a mut Rules,
    control: &'a Control<'a>,
    seeds: Vec<Vec<u32>>,
    images: HashSet<Vec<u32>>,
}

/// Lists the seeds in order, and tells `rules` what each may leave out. The spared columns, those of
/// [`super::copies`], need no root.
pub(super) fn sow(
    problem: &Problem,
    checks: &Matrix,
    symmetry: &Symmetry,
    roots: &[(u32, usize)],
    is_spared: &[bool],
    rules: &mut Rules,
    control: &Control,
) -> Result<Vec<Vec<u32>>, Rejection> {
    let mut sower = Sower {
        checks,
        symmetry,
        rules,
        control,
        seeds: Vec::new(),
        images: HashSet::new(),
    };
    let mut is_rooted = is_spared.to_vec();
    for &(root, size) in roots {
        ensure!(
            is_rooted.get(root as usize) == Some(&false),
            "root {root} does not exist, or its orbit has one"
        );
        ensure!(size <= 3, "seeds have at most three columns");
        sower.extend(vec![root], size)?;
        for column in sower.refute(vec![root]).concat() {
            is_rooted[column as usize] = true;
        }
    }
    ensure!(
        meets_every_logical_error(problem, &is_rooted, control)?,
        "a logical error avoids the orbits of all roots"
    );
    Ok(sower.seeds)
}

impl Sower<'_> {
    /// Adds the seeds of up to `size` columns that hold `set`.
    fn extend(&mut self, set: Vec<u32>, size: usize) -> Result<(), Rejection> {
        self.control.proceed()?;
        self.control.require_memory(self.seeds.len() as u64, 256)?;
        let checks = self.checks;
        let odd_rows = checks
            .sum_of_columns(&set)
            .into_iter()
            .map(|check| checks.row(check as usize));
        let is_open =
            |sower: &Self, column: u32| sower.rules.may_join(sower.seeds.len(), &set, column);
        let choices = |row: &&[u32]| row.iter().filter(|&&column| is_open(self, column)).count();
        let Some(row) = odd_rows.filter(|_| set.len() < size).min_by_key(choices) else {
            self.seeds.push(set);
            return Ok(());
        };
        for &column in row {
            if is_open(self, column) {
                let child = [&set[..], &[column]].concat();
                self.extend(child.clone(), size)?;
                self.refute(child);
            }
        }
        Ok(())
    }

    /// Excludes the images of a finished set from the next seed on, and returns the new ones.
    fn refute(&mut self, set: Vec<u32>) -> Vec<Vec<u32>> {
        let (mut found, mut pending) = (Vec::new(), vec![set]);
        while let Some(mut set) = pending.pop() {
            set.sort_unstable();
            if (set.len() == 1 || self.images.len() < MOST_IMAGES)
                && self.images.insert(set.clone())
            {
                self.rules.exclude(&set, self.seeds.len());
                let image =
                    |map: &Vec<u32>| set.iter().map(|&column| map[column as usize]).collect();
                pending.extend(self.symmetry.generators().iter().map(image));
                found.push(set);
            }
        }
        found
    }
}

/// Whether no logical error avoids the marked columns: on the other columns, every logical is a
/// sum of checks.
fn meets_every_logical_error(
    problem: &Problem,
    marked: &[bool],
    control: &Control,
) -> Result<bool, Rejection> {
    let rest =
        |row: &Vec<u32>| Vec::from_iter(row.iter().copied().filter(|&c| !marked[c as usize]));
    let logicals = Vec::from_iter(problem.logicals().rows().iter().map(rest));
    if logicals.iter().all(Vec::is_empty) {
        return Ok(true);
    }
    let checks = Matrix::from_rows(marked.len(), problem.checks().rows().iter().map(rest))?;
    let checks = Span::new(marked.len()).with_rows(&checks, control)?;
    Ok(logicals.iter().all(|row| checks.contains(row)))
}
