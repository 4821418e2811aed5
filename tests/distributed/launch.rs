//! Runs a test again under `mpirun`, on groups of 1, 2, 3 and 4 ranks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::sync::Mutex;

use grainfall::mpi::topology::{Color, SimpleCommunicator};
use grainfall::mpi::traits::Communicator;
use grainfall::mpi::{self, Threading};

pub type Ranks = SimpleCommunicator;

const INSIDE: &str = "GRAINFALL_TEST_RANK";
const PASSED: &str = "this rank passed";
/// The group of each of four ranks, in each round.
const ROUNDS: [[i32; 4]; 3] = [[0, 1, 1, 1], [0, 0, 1, 1], [0; 4]];

/// Makes a test of each function of a communicator.
macro_rules! on_ranks {
    ($($test:ident),+ $(,)?) => {
        mod ranks {$(
            #[test]
            fn $test() {
                crate::launch::launch(concat!(module_path!(), "::", stringify!($test)), super::$test);
            }
        )+}
    };
}

pub fn launch(path: &str, test: fn(&Ranks) -> grainfall::Result<()>) {
    if std::env::var_os(INSIDE).is_some() {
        return run_rank(test);
    }
    // Ranks spin while they wait, so several tests at once would only starve each other.
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock();
    let output = Command::new("mpirun")
        .args(["-n", "4", "--oversubscribe", "--bind-to", "none", "--timeout", "300"])
        .args(["--mca", "mpi_yield_when_idle", "1", "--mca", "pml", "ob1"])
        .args(["--mca", "btl", "self,vader"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", path.split_once("::").unwrap().1, "--nocapture"])
        .envs(
            [INSIDE, "OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"]
                .map(|name| (name, "1")),
        )
        .output()
        .expect("Open MPI's mpirun is on the path");
    drop(turn);
    let (out, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    print!("{errors}");
    assert!(output.status.success(), "{out}");
    assert_eq!(out.matches(PASSED).count(), 4, "{out}");
}

fn run_rank(test: fn(&Ranks) -> grainfall::Result<()>) {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).unwrap();
    let everyone = universe.world();
    for groups in ROUNDS {
        let color = Color::with_value(groups[everyone.rank() as usize]);
        let group = everyone.split_by_color(color).unwrap();
        if catch_unwind(AssertUnwindSafe(|| test(&group).unwrap())).is_err() {
            eprintln!("failed on rank {} of {}", group.rank(), group.size());
            std::process::exit(101);
        }
    }
    println!("{PASSED}");
}
