//! Shortest paths, for problems in which no column has more than two checks.
//!
//! Checks are vertices, and columns are edges; a further vertex, the boundary, takes the loose
//! ends. A set of columns that satisfies the checks is a union of cycles, so a lightest logical
//! error is one cycle. Let a tree of shortest paths grow from a vertex on it. No vertex of the
//! cycle is further away than half its weight. Each of its edges, with the tree's paths to both
//! ends, makes a closed walk that is no heavier than the cycle. These walks sum to the cycle, so
//! one of them flips a logical. Groups are ignored, which can only lower the distance.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde_json::Value;

use crate::{Control, Problem, Rejection, Weight};

/// For each vertex, the other end and the column of each of its edges.
type Edges = Vec<Vec<(usize, usize)>>;

pub(super) fn replay(
    problem: &Problem,
    bound: Weight,
    _plan: &Value,
    control: &Control,
) -> Result<(), Rejection> {
    let boundary = problem.checks().row_count();
    let mut edges: Edges = vec![Vec::new(); boundary + 1];
    for (column, checks) in problem.checks().columns().iter().enumerate() {
        ensure!(checks.len() <= 2, "column {column} has over two checks");
        let [a, b] = [0, 1].map(|end| checks.get(end).map_or(boundary, |&check| check as usize));
        edges[a].push((b, column));
        edges[b].push((a, column));
    }
    for logicals in problem.logicals().rows().chunks(64) {
        let mut flips = vec![0u64; problem.column_count()];
        for (bit, row) in logicals.iter().enumerate() {
            row.iter()
                .for_each(|&column| flips[column as usize] |= 1 << bit);
        }
        let roots = roots(&edges, &flips);
        let check = |(): &mut (), unit: u64, _: &Control| {
            let (earlier, root) = (&roots[..unit as usize], roots[unit as usize]);
            ensure!(
                !has_light_walk(problem, &edges, &flips, earlier, root, bound),
                "a logical error is lighter than {bound}"
            );
            Ok(())
        };
        control.run_units("graph", roots.len() as u64, || (), check)?;
    }
    Ok(())
}

/// Vertices that meet every cycle that flips a logical, the boundary first.
fn roots(edges: &Edges, flips: &[u64]) -> Vec<usize> {
    let boundary = edges.len() - 1;
    // Any label for each vertex will do: around a cycle the labels cancel, so a cycle that flips a
    // logical has an edge whose flips are not the sum of the labels of its ends. Labels that follow
    // a spanning forest leave no such edge if they can.
    let mut labels = vec![None; boundary];
    for first in 0..boundary {
        let mut pending = vec![(first, 0)];
        while let Some((vertex, label)) = pending.pop() {
            if vertex != boundary && labels[vertex].is_none() {
                labels[vertex] = Some(label);
                pending.extend(
                    edges[vertex]
                        .iter()
                        .map(|&(to, column)| (to, label ^ flips[column])),
                );
            }
        }
    }
    let cover = |label: &dyn Fn(usize) -> u64| {
        let mut is_root = vec![false; boundary];
        for vertex in 0..boundary {
            let mut inner = edges[vertex]
                .iter()
                .filter(|&&(to, _)| to != boundary && !is_root[to]);
            is_root[vertex] = inner.any(|&(to, column)| flips[column] != label(vertex) ^ label(to));
        }
        let inner = (0..boundary).filter(|&vertex| is_root[vertex]);
        Vec::from_iter([boundary].into_iter().chain(inner))
    };
    let by_forest = cover(&|vertex| labels[vertex].unwrap_or(0));
    std::cmp::min_by_key(by_forest, cover(&|_| 0), Vec::len)
}

/// Whether the tree from `root` shows a closed walk below `bound` that flips a logical. The cycles
/// through `earlier` roots are dealt with there, so those vertices are left out.
fn has_light_walk(
    problem: &Problem,
    edges: &Edges,
    flips: &[u64],
    earlier: &[usize],
    root: usize,
    bound: Weight,
) -> bool {
    let mut is_left_out = vec![false; edges.len()];
    earlier
        .iter()
        .for_each(|&vertex| is_left_out[vertex] = true);
    // For each vertex of the tree, the weight and the flips of the path to it.
    let mut tree: Vec<Option<(Weight, u64)>> = vec![None; edges.len()];
    let mut queue = BinaryHeap::from([Reverse((0, root, 0))]);
    while let Some(Reverse((weight, vertex, flipped))) = queue.pop() {
        if tree[vertex].is_some() {
            continue;
        }
        tree[vertex] = Some((weight, flipped));
        for &(to, column) in &edges[vertex] {
            let (weight, flipped) = (weight + problem.weight(column), flipped ^ flips[column]);
            match tree[to] {
                Some(back) if flipped != back.1 && weight.saturating_add(back.0) < bound => {
                    return true;
                }
                None if !is_left_out[to] && weight.saturating_mul(2) < bound => {
                    queue.push(Reverse((weight, to, flipped)))
                }
                _ => {}
            }
        }
    }
    false
}
