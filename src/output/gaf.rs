//! A line for each position, in the subset of GAF that GraphAligner, vg and gaftools all read.

use super::fields::{push_column, push_number, push_step};
use crate::index::names::Names;
use crate::reads::Batch;
use crate::seed::{Seed, Seeds, Tracer};

/// The parts of a line that are the same for all positions of a seed.
#[derive(Default)]
pub struct Gaf {
    front: Vec<u8>,
    back: Vec<u8>,
}

impl Gaf {
    #[inline(always)]
    pub fn write(
        &mut self,
        names: &Names,
        batch: &Batch,
        seeds: &Seeds,
        tracer: &mut Tracer,
        out: &mut Vec<u8>,
    ) {
        tracer.prefetch(seeds);
        for (seed, sites) in seeds.with_sites() {
            self.prepare(batch, &seed);
            for (position, &site) in seed.positions.iter().zip(sites) {
                out.extend_from_slice(&self.front);
                let walk_len = tracer.walk(
                    &seed,
                    site,
                    #[inline(always)]
                    |step| push_step(out, names, step),
                );
                push_column(out, walk_len);
                push_column(out, position.offset());
                push_column(out, position.offset() + (seed.end - seed.start) as u64);
                out.extend_from_slice(&self.back);
            }
        }
    }

    #[inline(always)]
    fn prepare(&mut self, batch: &Batch, seed: &Seed) {
        let (front, back, len) = (
            &mut self.front,
            &mut self.back,
            (seed.end - seed.start) as u64,
        );
        front.clear();
        front.extend_from_slice(batch.name(seed.read));
        push_column(front, batch.sequence(seed.read).len() as u64);
        push_column(front, seed.start as u64);
        push_column(front, seed.end as u64);
        front.extend_from_slice(b"\t+\t");
        back.clear();
        push_column(back, len);
        push_column(back, len);
        back.extend_from_slice(b"\t255\tcg:Z:");
        push_number(back, len);
        back.extend_from_slice(b"=\tcs:Z::");
        push_number(back, len);
        back.extend_from_slice(b"\tnh:i:");
        push_number(back, seed.count);
        if seed.reseed {
            back.extend_from_slice(b"\trs:i:1");
        }
        back.push(b'\n');
    }
}
