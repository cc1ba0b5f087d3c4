use minilisp::{Script, minilisp};

struct Connection;

fn main() {
    let builder = Script::builder;
    let _ = builder().define("fetch", async |id: i64| id);
    let _ = builder().define("open", |_: Connection| 1);
    let _ = builder().define("connect", |_: i64| Connection);
    let _ = builder().define("bump", |n: &mut i64| *n += 1);
    let _ = builder().define_with_context("size", |n: i64| n);
    let _ = builder().define_async("size", |n: i64| n);
    
let parse = |text: &str| -> Result<i64, Box<dyn std::error::Error>> { Ok(text.parse()?) };
    let _ = minilisp! { ({parse} "1") };
}
