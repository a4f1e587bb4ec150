//! Column permutations that map logical errors to logical errors of the same weight.

use std::collections::HashSet;

use crate::{Control, Problem, Rejection};

/// Generators of a group of symmetries of one problem, each of them checked.
#[derive(Clone, Debug)]
pub struct Symmetry {
    width: usize,
    generators: Vec<Vec<u32>>,
}

impl Symmetry {
    /// Checks that each generator, which sends column `c` to `generator[c]`, is a permutation that
    /// preserves the weights, the groups, the row space of H, and the row space of H with L.
    ///
    /// It then preserves the kernel of H, and the kernel of H with L, and so their difference: the
    /// logical errors. A permutation that maps a finite space into itself maps it onto itself.
    pub fn check(
        problem: &Problem,
        generators: Vec<Vec<u32>>,
        control: &Control,
    ) -> Result<Self, Rejection> {
        let width = problem.column_count();
        let checks: HashSet<&Vec<u32>> = problem.checks().rows().iter().collect();
        let groups: HashSet<&Vec<u32>> = problem.groups().rows().iter().collect();
        for (index, generator) in generators.iter().enumerate() {
            ensure!(
                generator.len() == width && problem.require_columns(generator).is_ok(),
                "symmetry {index} is no permutation of the columns"
            );
            let image = |row: &Vec<u32>| {
                let mut image = Vec::from_iter(row.iter().map(|&c| generator[c as usize]));
                image.sort_unstable();
                image
            };
            ensure!(
                (0..width).all(|c| problem.weight(c) == problem.weight(generator[c] as usize)),
                "symmetry {index} changes a weight"
            );
            ensure!(
                groups.iter().all(|group| groups.contains(&image(group))),
                "symmetry {index} breaks up a group"
            );
            for moved in problem.checks().rows().iter().map(image) {
                ensure!(
                    checks.contains(&moved) || problem.check_span(control)?.contains(&moved),
                    "symmetry {index} does not preserve the checks"
                );
            }
            for row in problem.logicals().rows() {
                let moved = image(row);
                ensure!(
                    moved == *row || problem.full_span(control)?.contains(&moved),
                    "symmetry {index} does not preserve the logicals"
                );
            }
        }
        Ok(Self { width, generators })
    }

    /// The generators.
    pub fn generators(&self) -> &[Vec<u32>] {
        &self.generators
    }

    /// The orbits of the columns, each ascending, in the order of their least columns.
    pub fn orbits(&self) -> Vec<Vec<u32>> {
        let mut seen = vec![false; self.width];
        let mut orbits = Vec::new();
        for first in 0..self.width as u32 {
            let (mut orbit, mut pending) = (Vec::new(), vec![first]);
            while let Some(column) = pending.pop() {
                if !seen[column as usize] {
                    seen[column as usize] = true;
                    orbit.push(column);
                    pending.extend(self.generators.iter().map(|g| g[column as usize]));
                }
            }
            if !orbit.is_empty() {
                orbit.sort_unstable();
                orbits.push(orbit);
            }
        }
        orbits
    }
}
