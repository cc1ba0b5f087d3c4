use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (sum (lambda (n) (if0 n 0 (+ n (sum (- n 1)))))) (sum 3)) };
}
