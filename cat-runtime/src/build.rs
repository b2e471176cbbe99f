//! Chooses the vector kernels to compile. It lies in `src`, which catc carries for its checkers.
//!
//! Unoptimised, they gain nothing, and take an eighth of this crate's build. Such a build runs the
//! portable kernels at every level, unless the feature `always-vectors` is on.

fn main() {
    let variable = |name| std::env::var(name).unwrap_or_default();
    println!("cargo::rerun-if-changed=src/build.rs");
    println!("cargo::rustc-check-cfg=cfg(x86_vectors, neon_vectors)");
    if variable("OPT_LEVEL") == "0" && !cfg!(feature = "always-vectors") {
        return;
    }
    match &*variable("CARGO_CFG_TARGET_ARCH") {
        "x86_64" => println!("cargo::rustc-cfg=x86_vectors"),
        "aarch64" if variable("CARGO_CFG_TARGET_ENDIAN") == "little" => {
            println!("cargo::rustc-cfg=neon_vectors");
        }
        _ => {}
    }
}
