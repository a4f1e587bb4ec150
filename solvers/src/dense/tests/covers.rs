//! Covers that the planner would not choose on small codes: every one must be exhaustive.

use std::sync::Mutex;

use mindist_model::{Echelon, Model, SparseMatrix};
use mindist_testkit::{Kind, Rng, lightest_errors, random_model, rng};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::{small_models, with_job};
use crate::Settings;
use crate::dense::bz::disjoint_outline;
use crate::dense::code::{Code, Letter};
use crate::dense::cover::Cover;
use crate::dense::information_sets::disjoint_information_sets;
use crate::dense::plan::{Draft, Outline, Plan, Shape};
use crate::dense::search::{Sink, search};
use crate::testing::replay;

struct Collector<'a> {
    plan: &'a Plan,
    words: Mutex<Vec<Vec<Letter>>>,
}

impl Sink for Collector<'_> {
    fn heaviest(&self) -> usize {
        self.plan.cover.weight
    }

    fn take(&self, pass: usize, word: &[Letter]) {
        if self.plan.cover.owner(word) == Some(pass) {
            self.words.lock().unwrap().push(word.to_vec());
        }
    }
}

/// Random blocks, shares and windows, and perhaps some sites in no block.
fn random_outline(code: &Code, shape: Shape, weight: usize, rng: &mut Rng) -> Outline {
    let mut order = Vec::from_iter(0..shape.sites as u32);
    order.shuffle(rng);
    let rest = order.split_off(shape.sites - rng.random_range(0..shape.sites.min(3)));
    let blocks = rng.random_range(1..=order.len().min(7));
    let mut cover = Cover {
        rest,
        ..Cover::even(weight, &order, blocks)
    };
    cover
        .blocks
        .iter_mut()
        .for_each(|block| block.share = rng.random_range(1..=3));
    let draft = |start| {
        Draft::new(
            code,
            shape,
            &cover,
            start,
            rng.random_range(blocks.div_ceil(3)..=blocks),
        )
    };
    Outline {
        drafts: (0..blocks).map(draft).collect(),
        cover,
    }
}

#[test]
fn every_cover_finds_each_lightest_error_once_and_replays() {
    let rng = &mut rng(4);
    for (model, trial) in
        small_models(30).flat_map(|model| (0..4).map(move |trial| (model.clone(), trial)))
    {
        let Some((distance, errors)) = lightest_errors(&model) else {
            continue;
        };
        with_job(&model, &Settings::default(), |job, _| {
            let (code, weight) = (Code::of(job), distance as usize);
            let shape = Shape::of(&code, trial % 2 == 0);
            let outline = match trial {
                0 => disjoint_outline(&code, shape, &disjoint_information_sets(&code), weight),
                _ => random_outline(&code, shape, weight, rng),
            };
            let plan = Plan::new(&code, shape, outline, 1 << 30).unwrap();
            let collector = Collector {
                plan: &plan,
                words: Mutex::default(),
            };
            assert!(search(job, "test", &plan, &collector));
            let words = collector.words.into_inner().unwrap();
            let mut found = Vec::from_iter(words.iter().map(|word| code.columns(word)));
            found.sort();
            if shape.fix_first {
                assert!(
                    3 * found.len() >= errors.len()
                        && found.iter().all(|word| errors.contains(word))
                );
            } else {
                assert_eq!(found, errors, "{model:?}");
            }
            // The plan reaches one weight further, so only the search itself can refuse that.
            let evidence = plan.evidence(&code, "bz");
            assert_eq!(replay(&model, distance, &evidence), Ok(()), "{evidence}");
            let refusal = replay(&model, distance + 1, &evidence)
                .unwrap_err()
                .to_string();
            assert_eq!(
                refusal,
                format!("there is a logical error of weight {distance}")
            );
        });
    }
}

/// The most sites in `count` disjoint independent sets, by the formula of Nash-Williams.
fn union_rank(generators: &SparseMatrix, count: usize) -> usize {
    let width = generators.column_count() as u32;
    let bound = |subset: u32| {
        let columns = Vec::from_iter((0..width).filter(|column| subset >> column & 1 == 1));
        width as usize - columns.len()
            + count * Echelon::of(&generators.select_columns(&columns)).rank()
    };
    (0..1 << width).map(bound).min().unwrap()
}

#[test]
fn information_sets_are_as_large_as_can_be() {
    let models = (0..400).map(|seed| random_model(Kind::Classical, &mut rng(seed)));
    for model in models.filter(|model: &Model| model.column_count() <= 10) {
        let (code, _) = Code::on_all_sites(&model);
        let generators = SparseMatrix::from_dense(code.bits(), &code.generators());
        let mut used = Vec::new();
        for (index, set) in disjoint_information_sets(&code).iter().enumerate() {
            assert_eq!(
                Echelon::of(&generators.select_columns(&set.sites)).rank(),
                set.sites.len()
            );
            assert!(
                set.rank == set.sites.len() && set.sites.iter().all(|site| !used.contains(site))
            );
            used.extend(set.sites.iter().copied());
            assert_eq!(used.len(), union_rank(&generators, index + 1), "{model:?}");
        }
    }
}
