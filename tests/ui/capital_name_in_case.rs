use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match (:On, 1) [(Off, 1) 0] [_ 1]) };
}
