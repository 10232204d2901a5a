//! Stops a build that asks for CaDiCaL with MSVC, and says what works.

use std::env;

const WAYS_OUT: &str = "\
CaDiCaL, the default SAT solver, does not compile with MSVC. There are two ways out:
1. Add `--no-default-features`. pstable then uses splr alone, which is slower.
2. Build with the GNU toolchain, with MinGW-w64's `g++` on PATH:
     rustup toolchain install stable-gnu
     cargo +stable-gnu install --locked --path .";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc");
    if is_msvc && env::var_os("CARGO_FEATURE_CADICAL").is_some() {
        WAYS_OUT.lines().for_each(|line| println!("cargo::error={line}"));
    }
}
