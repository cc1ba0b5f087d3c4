//! A typed interpreter for a small language, written with variants and `match`. Remove a clause
//! of `run`, and this no longer compiles.

use minilisp::{Error, minilisp};

fn main() -> Result<(), Error> {
    let program = minilisp! {
        #![typed]
        (define (number value)
          (match value [(:Int n) n] [(:Closure _ _ _) (error "expected a number, found a function")]))

        (define (run term env)
          (match term
            [(:Num n) (:Int n)]
            [(:Var name)
             (match (get name env) [(:Some value) value] [:None (error "unbound name " name)])]
            [(:Add a b) (:Int (+ (number (run a env)) (number (run b env))))]
            [(:Fun name body) (:Closure name body env)]
            [(:Call f a)
             (match (run f env)
               [(:Closure name body kept) (run body (put name (run a env) kept))]
               [(:Int n) (error "not a function: " n)])]
            [(:Let name value body) (run body (put name (run value env) env))]))

        (define twice (:Fun "f" (:Fun "x" (:Call (:Var "f") (:Call (:Var "f") (:Var "x"))))))
        (define term
          (:Let "add-20" (:Fun "n" (:Add (:Var "n") (:Num 20)))
            (:Call (:Call twice (:Var "add-20")) (:Num 2))))

        (str "the answer is " (number (run term (dict []))))
    };
    println!("{}", program.eval_as::<String>()?);
    Ok(())
}
