//! The choices that shape a [`crate::Program`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// One addition of the strong formulation. Each keeps the least weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// A solution holds the root of the first orbit that it touches.
    Orbits,
    /// A solution that holds an image of the root and a neighbour holds the earliest such pair.
    Pairs,
    /// A solution holds at most half of a stabiliser.
    Stabilisers,
    /// A solution with exactly half of a stabiliser holds its first column.
    Ties,
    /// Three columns that flip nothing count as a stabiliser, even if the model does not list them.
    Triples,
    /// Odd weights are skipped when every solution is even.
    Even,
    /// Parities are stated tightly: cuts in a MILP, and direct clauses in CNF.
    Parities,
    /// Columns are counted in breadth-first order from the root.
    Order,
}

impl Rule {
    /// Every rule, with the name that the option `rules` takes.
    pub const ALL: [(&str, Self); 8] = [
        ("orbits", Self::Orbits),
        ("pairs", Self::Pairs),
        ("stabilisers", Self::Stabilisers),
        ("ties", Self::Ties),
        ("triples", Self::Triples),
        ("even", Self::Even),
        ("parities", Self::Parities),
        ("order", Self::Order),
    ];
}

/// The variables of one qubit on which the checks of a non-CSS code act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Blocks {
    /// The symplectic bits x and z.
    Two,
    /// The columns X, Z and Y themselves.
    Three,
    /// Four bits of even parity, as in the map from `[[n,k,d]]` to a `[[4n,2k,2d]]` CSS code.
    Four,
}

/// How a model is stated for a general solver.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Formulation {
    /// The additions to the textbook model.
    pub rules: Vec<Rule>,
    /// The form of a non-CSS code; other models ignore it.
    pub blocks: Blocks,
}

impl Formulation {
    /// The textbook model.
    pub fn paper() -> Self {
        Self {
            rules: Vec::new(),
            blocks: Blocks::Three,
        }
    }

    /// The model with every rule, in the form that suits SAT solvers best.
    pub fn strong() -> Self {
        Self {
            rules: Rule::ALL.map(|(_, rule)| rule).to_vec(),
            blocks: Blocks::Two,
        }
    }

    /// Reads the options `formulation` (`strong` or `paper`), `blocks` (2, 3 or 4) and `rules`
    /// (names from [`Rule::ALL`], joined by commas). The error names the faulty option.
    pub fn from_options(options: &BTreeMap<String, String>) -> Result<Self, String> {
        let option = |name| options.get(name).map(String::as_str);
        let mut formulation = match option("formulation") {
            None | Some("strong") => Self::strong(),
            Some("paper") => Self::paper(),
            Some(other) => return Err(format!("`{other}` is no formulation; use strong or paper")),
        };
        formulation.blocks = match option("blocks") {
            None => formulation.blocks,
            Some("2") => Blocks::Two,
            Some("3") => Blocks::Three,
            Some("4") => Blocks::Four,
            Some(other) => return Err(format!("`{other}` is no value for blocks; use 2, 3 or 4")),
        };
        if let Some(names) = option("rules") {
            let names = names.split(',').filter(|name| !name.is_empty());
            formulation.rules = names.map(rule_named).collect::<Result<_, _>>()?;
        }
        Ok(formulation)
    }

    /// Like [`Self::from_options`], with the form that suits MILP solvers best as the default.
    pub fn for_milp(options: &BTreeMap<String, String>) -> Result<Self, String> {
        let mut formulation = Self::from_options(options)?;
        if !options.contains_key("blocks") {
            formulation.blocks = Blocks::Three;
        }
        Ok(formulation)
    }

    /// Whether `rule` is in force.
    pub fn has(&self, rule: Rule) -> bool {
        self.rules.contains(&rule)
    }

    /// Whether nothing is added to the textbook model.
    pub fn is_paper(&self) -> bool {
        self.rules.is_empty()
    }

    /// Whether the model's symmetry is of use, and so worth searching for.
    pub fn uses_symmetry(&self) -> bool {
        self.has(Rule::Orbits) || self.has(Rule::Pairs)
    }
}

fn rule_named(name: &str) -> Result<Rule, String> {
    let found = Rule::ALL.iter().find(|(known, _)| *known == name);
    found.map(|&(_, rule)| rule).ok_or_else(|| {
        let known = Rule::ALL.map(|(known, _)| known).join(", ");
        format!("`{name}` is no rule; the rules are {known}")
    })
}
