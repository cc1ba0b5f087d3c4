//! State, failure, input and output: an account that turns down an overdraft.

use minilisp::{Error, Options, minilisp};

fn main() -> Result<(), Error> {
    let account = minilisp! {
        (define balance (ref 0))
        (define (post amount)
          (if (< (+ (val balance) amount) 0) fail (:= balance (+ (val balance) amount))))

        (newvar ((amount 0) (declined []))
          (begin
            (input amount)
            (while (!= (val amount) 0)
              (catchin (output (post (val amount)))
                       (:= declined ((val amount), (val declined))))
              (input amount))
            ((val balance), (reverse (val declined)))))
    };

    let options = Options::new()
        .input([100, -30, -500, 20, 0])
        .output(|balance| println!("balance {balance}"));
    let (balance, declined): (i64, Vec<i64>) = account.eval_with(options)?.to()?;
    println!("closed at {balance}, and declined {declined:?}");
    Ok(())
}
