//! An exercise whose tests are the marking scheme: `cargo test --example graded_exercise`.
//! The student edits `programs/sort.lisp`. The tests see just two of its names, so nothing else
//! in that file can change them.

minilisp::minilisp_tests! {
    #![include("examples/programs/sort.lisp", only(insert, sort))]

    (test inserts-into-nothing (insert 1 []) [1])
    (test inserts-in-the-middle (insert 2 [1, 3]) [1, 2, 3])
    (test keeps-duplicates (sort [2, 1, 2]) [1, 2, 2])
    (test-error compares-only-integers (sort [1, #t]) Cmp-Err)

    (define hundred (range 0 100))

    // A sort that goes over the list again and again runs out of steps.
    #[max_steps(20_000)]
    (test sorts-in-quadratic-time (sort (reverse hundred)) hundred)
}

fn main() {
    println!("Mark the exercise with `cargo test --example graded_exercise`.");
}
