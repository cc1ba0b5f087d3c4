use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let ((a 1) (a 2)) (if (< a) totl [1 2])) };
}
