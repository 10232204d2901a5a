//! Sets `cfg(cadical)` where CaDiCaL is asked for and can be compiled.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(cadical)");
    if env::var_os("CARGO_FEATURE_CADICAL").is_none() {
        return;
    }
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc") {
        println!(
            "cargo::warning=CaDiCaL does not compile with MSVC, so this build has all but `--sat cadical`. \
             For that option, build with the GNU toolchain."
        );
    } else {
        println!("cargo::rustc-cfg=cadical");
    }
}
