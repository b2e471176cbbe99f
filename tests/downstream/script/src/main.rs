//! Uses a build script: on one execution, and on a C test whose macros come with the model.

#[path = "../../store_buffering.rs"]
mod store_buffering;

include!(concat!(env!("OUT_DIR"), "/ordered.rs"));
include!(concat!(env!("OUT_DIR"), "/marked.rs"));

fn main() -> Result<(), Box<dyn std::error::Error>> {
    store_buffering::report("script", Ordered);
    let test = cat_litmus::Test::parse(include_str!("../publish.litmus"))?;
    println!("{}", test.run(&ReleaseAcquire)?);
    Ok(())
}
