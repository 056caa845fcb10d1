//! Pseudo-random numbers, in glibc's sequences.
//!
//! `rand` and `random` share an additive generator: each number is the sum of those 3 and 31 places
//! back. `drand48` is the linear congruential generator that POSIX lays down.

use tercet_ir::tac::{Type, Word};

use super::call::{Call, Function, Outcome, functions};
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "rand" | "random" => rand,
    "srand" | "srandom" => srand,
    "rand_r" => rand_r,
    "srand48" => srand48,
    "drand48" => |call: &mut Call| Ok(next48(call) as f64 / (1u64 << 48) as f64),
    "lrand48" => |call: &mut Call| Ok(next48(call) >> 17),
    "mrand48" => |call: &mut Call| Ok((next48(call) >> 16) as i32),
};

const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;

#[derive(Clone, Default)]
pub struct Generators {
    additive: Option<Additive>,
    congruential: u64,
}

#[derive(Clone)]
struct Additive {
    /// A ring of the latest numbers, and the place for the next.
    history: [u32; LONG_LAG + 1],
    position: usize,
}

impl Additive {
    fn new(seed: u32) -> Additive {
        let mut generator = Additive { history: [0; _], position: 0 };
        let mut word = seed.max(1) as i32;
        let seeds: [u32; LONG_LAG] = std::array::from_fn(|_| {
            let next = (i64::from(word) * 16807).rem_euclid(i32::MAX.into());
            std::mem::replace(&mut word, next as i32) as u32
        });
        for &word in seeds.iter().chain(&seeds[..SHORT_LAG]) {
            generator.push(word);
        }
        for _ in 0..10 * LONG_LAG {
            generator.next();
        }
        generator
    }

    #[inline]
    fn next(&mut self) -> u32 {
        let back = |lag| self.history[self.position.wrapping_sub(lag) % self.history.len()];
        let sum = back(LONG_LAG).wrapping_add(back(SHORT_LAG));
        self.push(sum);
        sum >> 1
    }

    #[inline]
    fn push(&mut self, word: u32) {
        self.history[self.position % self.history.len()] = word;
        self.position = self.position.wrapping_add(1);
    }
}

fn rand(call: &mut Call) -> Outcome<u32> {
    Ok(call.library.generators.additive.get_or_insert_with(|| Additive::new(1)).next())
}

fn srand(call: &mut Call, seed: u32) -> Outcome<()> {
    call.library.generators.additive = Some(Additive::new(seed));
    Ok(())
}

fn rand_r(call: &mut Call, seed: Pointer) -> Outcome<u32> {
    let mut state = call.memory.load(Type::U32, seed)?.0 as u32;
    let number = [11, 10, 10].into_iter().fold(0, |number, bits| {
        state = state.wrapping_mul(1_103_515_245).wrapping_add(12345);
        number << bits | state >> 16 & ((1 << bits) - 1)
    });
    call.memory.store(Type::U32, seed, Word(state.into()))?;
    Ok(number)
}

fn srand48(call: &mut Call, seed: u32) -> Outcome<()> {
    call.library.generators.congruential = u64::from(seed) << 16 | 0x330E;
    Ok(())
}

fn next48(call: &mut Call) -> u64 {
    let state = &mut call.library.generators.congruential;
    *state = state.wrapping_mul(0x5_DEEC_E66D).wrapping_add(0xB) & ((1 << 48) - 1);
    *state
}
