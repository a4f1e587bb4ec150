//! Columns that need no root, because they are a copy of others.
//!
//! The search shows that no best error holds a column of a root's orbit. A best error is also
//! connected by its checks, or a part of it would be a better one. A *copy* is a set of columns whose
//! checks hold no other columns but those of the roots' orbits, so a best error that meets it lies
//! within it. Its map sends that error to a logical error of no higher key, which is thus a best
//! one, and which meets the orbit of no copy. So some best error avoids the roots and the copies.

use std::collections::{HashMap, HashSet};

use crate::{Control, Matrix, Problem, Rejection, Span};

/// Each column of a copy, with its image.
pub(super) type Map = Vec<[u32; 2]>;

/// Marks the orbits of `columns`, which need not exist.
fn mark_orbits(orbits: &[Vec<u32>], columns: impl Iterator<Item = u32>) -> Vec<bool> {
    let mut marked = vec![false; orbits.iter().map(Vec::len).sum()];
    for column in columns {
        if let Some(mark) = marked.get_mut(column as usize) {
            *mark = true;
        }
    }
    for orbit in orbits {
        let is_met = orbit.iter().any(|&column| marked[column as usize]);
        (orbit.iter()).for_each(|&column| marked[column as usize] = is_met);
    }
    marked
}

/// Checks the maps, takes the copies' roots out of `roots`, and marks the orbits of the copies.
pub(super) fn spare(
    problem: &Problem,
    orbits: &[Vec<u32>],
    maps: &[Map],
    roots: &mut Vec<(u32, usize)>,
    control: &Control,
) -> Result<Vec<bool>, Rejection> {
    let is_spared = mark_orbits(orbits, maps.iter().flatten().map(|pair| pair[0]));
    roots.retain(|&(root, _)| is_spared.get(root as usize) != Some(&true));
    let is_rooted = mark_orbits(orbits, roots.iter().map(|root| root.0));
    for map in maps {
        control.proceed()?;
        ensure!(
            problem.groups().row_count() == 0,
            "a problem with groups takes no copies"
        );
        let [copy, images] = [0, 1].map(|side| Vec::from_iter(map.iter().map(|pair| pair[side])));
        problem.require_columns(&copy)?;
        problem.require_columns(&images)?;
        ensure!(
            images.iter().all(|&image| !is_spared[image as usize]),
            "a copy is mapped into a copy"
        );
        ensure!(
            (map.iter())
                .all(|&[c, image]| problem.weight(c as usize) == problem.weight(image as usize)),
            "the map of a copy changes a weight"
        );
        require_piece(problem.checks(), &copy, &is_rooted)?;
        require_errors_kept(problem, &copy, &images, control)?;
    }
    Ok(is_spared)
}

fn require_piece(checks: &Matrix, copy: &[u32], is_rooted: &[bool]) -> Result<(), Rejection> {
    let own = copy.iter().flat_map(|&c| checks.column(c as usize));
    let (own, copy): (HashSet<_>, HashSet<_>) = (own.collect(), copy.iter().collect());
    let mut beside = own
        .into_iter()
        .flat_map(|&check| checks.row(check as usize));
    ensure!(
        beside.all(|column| is_rooted[*column as usize] || copy.contains(column)),
        "a copy shares a check with a column that has no root"
    );
    Ok(())
}

/// The rows of `matrix` that meet `columns`, by their positions in that list.
fn within(matrix: &Matrix, columns: &[u32]) -> Result<Matrix, Rejection> {
    let mut rows: HashMap<u32, Vec<u32>> = HashMap::new();
    for (position, &column) in (0..).zip(columns) {
        for &row in matrix.column(column as usize) {
            rows.entry(row).or_default().push(position);
        }
    }
    Matrix::from_rows(columns.len(), rows.values())
}

/// The image of a word is a word if the images' checks are sums of the copy's. And if that image
/// flips no logical, nor does the word, if the copy's logicals are sums of those checks and the
/// images' logicals.
fn require_errors_kept(
    problem: &Problem,
    copy: &[u32],
    images: &[u32],
    control: &Control,
) -> Result<(), Rejection> {
    let (checks, logicals) = (problem.checks(), problem.logicals());
    let holds = |span: &Span, matrix: Matrix| matrix.rows().iter().all(|row| span.contains(row));
    let span = Span::new(copy.len()).with_rows(&within(checks, copy)?, control)?;
    ensure!(
        holds(&span, within(checks, images)?),
        "the map of a copy does not preserve the checks"
    );
    let span = span.with_rows(&within(logicals, images)?, control)?;
    ensure!(
        holds(&span, within(logicals, copy)?),
        "the map of a copy sends a logical error to a stabiliser"
    );
    Ok(())
}
