use minilisp::minilisp;

macro_rules! twice {
    ($n:expr) => {
        minilisp! { (list 2 $n) }
    };
}

fn main() {
    let _ = twice!(1 + 2);
}
