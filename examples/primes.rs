//! Normal order: a sieve over the endless list of integers.

use minilisp::{Error, minilisp};

fn main() -> Result<(), Error> {
    let primes = minilisp! {
        #![normal_order]
        (define (from n) (n, (from (add1 n))))
        (define (sieve (prime, rest))
          (prime, (sieve (filter (lambda (n) (!= 0 (mod n prime))) rest))))
        (define (take n l) (if0 n [] ((head l), (take (sub1 n) (tail l)))))

        (define primes (sieve (from 2)))
        (lambda (count) (take count primes))
    }
    .eval()?;

    // The second call finds the first ten already computed.
    for count in [10, 25] {
        println!("{:?}", primes.call::<Vec<u32>>((count,))?);
    }
    Ok(())
}
