//! Runs libFuzzer on the target that `FUZZ_TARGET` names. `scripts/fuzz` builds and starts this.

#![no_main]

use std::sync::LazyLock;

use graphseed::fuzz;

static TARGET: LazyLock<fn(&[u8]) -> bool> =
    LazyLock::new(|| match std::env::var("FUZZ_TARGET").as_deref() {
        Ok("gfa") => fuzz::gfa,
        Ok("gbz") => fuzz::gbz,
        Ok("vcf") => fuzz::vcf,
        Ok("bcf") => fuzz::bcf,
        Ok("fastq") => fuzz::fastq,
        Ok("index") => fuzz::index,
        other => panic!("FUZZ_TARGET names no target: {other:?}"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    TARGET(bytes);
});
