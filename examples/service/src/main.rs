//! An HTTP service on axum and tokio, whose rules are a script.
//!
//! ```sh
//! cargo run -p service
//! curl localhost:3000/price/1000/USD
//! curl localhost:3000/instalments/1000/0    # loops until its limit, and holds up nobody
//! curl -X POST localhost:3000/reload
//! ```

use axum::Router;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{get, post};
use minilisp::{Error, ErrorKind, Options, Pragma, Script};
use std::path::PathBuf;
use std::sync::{Arc, RwLock};
use std::time::Duration;
use tokio::net::TcpListener;

type Response = (StatusCode, String);

/// Stands for a request to another service.
async fn rate(currency: String) -> Option<i64> {
    tokio::time::sleep(Duration::from_millis(2)).await;
    match currency.as_str() {
        "EUR" => Some(1000),
        "USD" => Some(1080),
        _ => None,
    }
}

fn load(path: &std::path::Path) -> Result<Script, Error> {
    let rules = Script::builder()
        .pragma(Pragma::Typed)
        .define_async("rate", rate)
        .options(|| Options::new().max_steps(20_000_000).max_memory(16 << 20))
        .load(path)?;
    rules.check::<(i64, String), i64>("price")?;
    rules.check::<(i64, i64), i64>("instalments")?;
    Ok(rules)
}

struct Service {
    path: PathBuf,
    rules: RwLock<Script>,
}

impl Service {
    /// A request keeps the rules that it started with, and holds no lock while it waits.
    fn rules(&self) -> Script {
        self.rules.read().unwrap().clone()
    }
}

fn respond(result: Result<i64, Error>) -> Response {
    match result {
        Ok(number) => (StatusCode::OK, number.to_string()),
        Err(error) if error.kind() == ErrorKind::Limit => {
            (StatusCode::SERVICE_UNAVAILABLE, error.to_string())
        }
        Err(error) => (StatusCode::UNPROCESSABLE_ENTITY, error.to_string()),
    }
}

async fn price(
    State(service): State<Arc<Service>>,
    Path(arguments): Path<(i64, String)>,
) -> Response {
    respond(service.rules().call_async("price", arguments).await)
}

async fn instalments(
    State(service): State<Arc<Service>>,
    Path(arguments): Path<(i64, i64)>,
) -> Response {
    respond(service.rules().call_async("instalments", arguments).await)
}

/// Rules that are refused leave the old ones in force.
async fn reload(State(service): State<Arc<Service>>) -> Response {
    let path = service.path.clone();
    match tokio::task::spawn_blocking(move || load(&path)).await.expect("loading does not panic") {
        Ok(rules) => {
            *service.rules.write().unwrap() = rules;
            (StatusCode::OK, "reloaded".to_owned())
        }
        Err(error) => (StatusCode::UNPROCESSABLE_ENTITY, error.to_string()),
    }
}

fn router(path: PathBuf) -> Result<Router, Error> {
    let rules = RwLock::new(load(&path)?);
    Ok(Router::new()
        .route("/price/{cents}/{currency}", get(price))
        .route("/instalments/{cents}/{each}", get(instalments))
        .route("/reload", post(reload))
        .with_state(Arc::new(Service { path, rules })))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let router = router(concat!(env!("CARGO_MANIFEST_DIR"), "/rules.lisp").into())?;
    let listener = TcpListener::bind("127.0.0.1:3000").await?;
    println!("listening on {}", listener.local_addr()?);
    Ok(axum::serve(listener, router).await?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{Read, Write};
    use std::net::{SocketAddr, TcpStream};

    const RULES: &str = include_str!("../rules.lisp");

    /// On one thread, so that a call that did not yield would hold up every other.
    fn serve(path: PathBuf) -> SocketAddr {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let (address, router) = (listener.local_addr().unwrap(), router(path).unwrap());
        std::thread::spawn(move || runtime.block_on(async { axum::serve(listener, router).await }));
        address
    }

    fn send(address: SocketAddr, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(address).unwrap();
        let request = format!("{request} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// The status and the body.
    fn receive(mut stream: TcpStream) -> String {
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        format!("{} {}", &response[9..12], response.split_once("\r\n\r\n").unwrap().1)
    }

    #[test]
    fn it_awaits_reloads_and_answers_while_a_rule_loops() {
        let path = std::env::temp_dir().join(format!("service-{}.lisp", std::process::id()));
        std::fs::write(&path, RULES).unwrap();
        let address = serve(path.clone());
        let ask = |request| receive(send(address, request));

        let looping = send(address, "GET /instalments/1000/0");
        assert_eq!(ask("GET /price/1000/USD"), "200 1105");
        assert_eq!(ask("GET /instalments/1000/300"), "200 4");
        assert!(ask("GET /price/1000/XXX").starts_with("422 Error: no rate for XXX"));
        looping.set_nonblocking(true).unwrap();
        assert!(looping.peek(&mut [0]).is_err(), "the loop has ended already");
        looping.set_nonblocking(false).unwrap();

        std::fs::write(&path, RULES.replace("fee 25", "fee 0")).unwrap();
        assert_eq!(ask("POST /reload"), "200 reloaded");
        std::fs::write(&path, RULES.replace("fee 25", "fee \"none\"")).unwrap();
        assert!(ask("POST /reload").starts_with("422"));
        assert_eq!(ask("GET /price/1000/USD"), "200 1080");

        assert!(receive(looping).starts_with("503 Limit"));
        std::fs::remove_file(path).unwrap();
    }
}
