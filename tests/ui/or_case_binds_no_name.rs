use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match (:A 1) [(or (:A n) (:B n)) n]) };
}
