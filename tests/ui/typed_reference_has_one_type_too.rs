use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (let (r (ref :None)) (begin (:= r (:Some "a")) (add1 (unwrap-or 0 (val r))))) };
}
