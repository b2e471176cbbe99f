fn main() -> Result<(), catc::Error> {
    catc::compile("models/ordered.cat")?;
    catc::Config::new()
        .name("ReleaseAcquire")
        .compile("models/marked.cfg")
}
