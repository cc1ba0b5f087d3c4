//! A few classic programs written inline, and one derivation.

use minilisp::{Error, minilisp};

fn main() -> Result<(), Error> {
    let sum = minilisp! {
        (letrec (sum (lambda (n) (if0 n 0 (+ n (sum (- n 1))))))
          (sum 100))
    };
    let factorial = minilisp! {
        (define (factorial n) (if0 n 1 (* n (factorial (sub1 n)))))
        (factorial 25)
    };
    let fibonacci = minilisp! {
        (define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
        (map fib (range 0 11))
    };
    let map_and_filter = minilisp! {
        (letrec ((my-map (lambda (f l)
                   (if (null? l) [] ((f (head l)), (my-map f (tail l))))))
                 (my-filter (lambda (keep? l)
                   (cond [(null? l) []]
                         [(keep? (head l)) ((head l), (my-filter keep? (tail l)))]
                         [else (my-filter keep? (tail l))]))))
          (my-map (lambda (n) (* n n))
                  (my-filter (lambda (n) (= 1 (mod n 2))) [1, 2, 3, 4, 5])))
    };
    // `add-k` sees the `k` where it was written, not the one where it is called.
    let static_scope = minilisp! {
        (let* ((k 100) (add-k (lambda (n) (+ k n))) (k 1))
          (add-k k))
    };

    println!("sum of 1 to 100   {}", sum.eval()?);
    println!("factorial of 25   {}", factorial.eval()?);
    println!("Fibonacci         {}", fibonacci.eval()?);
    println!("odd squares       {}", map_and_filter.eval()?);
    println!("static scope      {}", static_scope.eval()?);

    println!("\nA derivation:");
    let mut trace = minilisp! { (let (n 6) (* n (+ n 1))) }.trace();
    for step in &mut trace {
        let context: Vec<_> = step.context().iter().map(|rule| format!("{rule} › ")).collect();
        println!("  {step:<42} {}{}", context.concat(), step.rule());
    }
    println!("  {}", trace.finish()?);
    Ok(())
}
