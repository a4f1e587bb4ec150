use mindist_model::{Bits, Echelon, SparseMatrix};
use mindist_testkit::{Rng, bicycle, rng};
use rand::RngExt;

use super::*;

fn random(height: usize, width: usize, rng: &mut Rng) -> SparseMatrix {
    let density = [0.02, 0.1, 0.5][rng.random_range(0..3)];
    let mut row = |_| Vec::from_iter((0..width as u32).filter(|_| rng.random_bool(density)));
    SparseMatrix::from_rows(width, (0..height).map(&mut row))
}

#[test]
fn elimination_agrees_with_packed_elimination_wherever_it_switches() {
    let rng = &mut rng(1);
    for round in 0..300 {
        let width = rng.random_range(0..150);
        let matrix = random(rng.random_range(0..90), width, rng);
        let (elimination, reference) = (
            Elimination::dense_at(&matrix, [0, 8, 150][round % 3]),
            Echelon::of(&matrix),
        );
        assert_eq!(elimination.rank(), reference.rank());
        let kernel = SparseMatrix::from_rows(width, elimination.kernel());
        assert_eq!(
            (kernel.row_count(), Echelon::of(&kernel).rank()),
            (width - reference.rank(), width - reference.rank())
        );
        assert!(
            kernel
                .rows()
                .all(|row| matrix.sum_of_columns(row).is_empty())
        );
        assert_eq!(
            Echelon::of(&matrix.select_columns(&elimination.columns(true))).rank(),
            reference.rank()
        );
        let sums = overlaps(
            &random(3, matrix.row_count(), rng),
            &matrix.clone().transposed(),
        );
        for row in sums.stacked(&random(3, width, rng)).rows() {
            assert_eq!(
                elimination.spans(row),
                reference.contains(&Bits::from_indices(width, row))
            );
        }
    }
}

#[test]
fn overlaps_are_inner_products() {
    let rng = &mut rng(2);
    for _ in 0..30 {
        let (a, b) = (
            random(rng.random_range(0..140), 40, rng),
            random(20, 40, rng),
        );
        let expected = SparseMatrix::from_rows(20, a.rows().map(|row| b.sum_of_columns(row)));
        assert_eq!(overlaps(&a, &b), expected);
        let first = (0..)
            .zip(expected.rows())
            .find_map(|(i, row)| Some((i, *row.first()?)));
        assert_eq!(first_odd_overlap(&a, &b), first);
    }
}

#[test]
fn the_logical_basis_is_complete_and_light() {
    let gross = bicycle(12, 6, &[(3, 0), (0, 1), (0, 2)], &[(0, 3), (1, 0), (2, 0)]);
    let toric = bicycle(30, 30, &[(0, 0), (1, 0)], &[(0, 0), (0, 1)]);
    for (code, k, distance) in [(gross, 12, 12), (toric, 2, 30)] {
        let (hx, hz) = (code.checks(), code.stabilisers());
        let basis = light_quotient_basis(hz, hx);
        assert_eq!(
            (basis.row_count(), first_odd_overlap(&basis, hz)),
            (k, None)
        );
        assert_eq!(
            Echelon::of(&hx.stacked(&basis)).rank(),
            Echelon::of(hx).rank() + k
        );
        assert!(
            2 * basis.entry_count() <= 3 * k * distance,
            "{}",
            basis.entry_count()
        );
    }
}

#[test]
fn peeling_finds_a_solution_exactly_when_a_logical_is_no_sum_of_checks() {
    let rng = &mut rng(3);
    let mut solvable = 0;
    for _ in 0..600 {
        let width = rng.random_range(1..200);
        let checks = random(rng.random_range(0..150), width, rng);
        let choices = random(rng.random_range(0..80), checks.row_count(), rng);
        let sums = overlaps(&choices, &checks.clone().transposed());
        let logicals = sums.stacked(&random(rng.random_range(0..2), width, rng));
        let expected = Echelon::of(&checks.stacked(&logicals)).rank() > Echelon::of(&checks).rank();
        assert_eq!(has_solution(&checks, &logicals), expected);
        solvable += usize::from(expected);
    }
    assert!((100..500).contains(&solvable), "{solvable}");
}
