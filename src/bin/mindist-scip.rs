//! The worker process for SCIP, which `mindist` starts.

fn main() {
    mindist_general::serve("scip")
}
