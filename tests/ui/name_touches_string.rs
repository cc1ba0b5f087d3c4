use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (x 1) (str "a"x)) };
}
