//! The language server. It translates between the protocol and `minilisp-editor`, and is not part of
//! MiniLisp's API.

mod capabilities;
mod diagnostics;
mod documents;
mod params;
mod positions;
mod requests;
mod server;
mod transport;
mod uris;

pub use server::Server;

use minilisp_editor::project::Project;
use std::io::{self, BufRead, Write};
use std::sync::mpsc::{TryRecvError, channel};

/// Serves until the client says `exit` or goes away. Says whether it asked for a shutdown first.
pub fn serve(
    project: Project,
    mut input: impl BufRead + Send + 'static,
    mut output: impl Write,
) -> io::Result<bool> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        while let Some(frame) = transport::read(&mut input)
            && sender.send(frame).is_ok()
        {}
    });
    let mut server = Server::new(project);
    while !server.has_exited() {
        let frame = match receiver.try_recv() {
            Ok(frame) => frame,
            // Diagnostics wait until no message does, so a burst of edits is analysed once.
            Err(TryRecvError::Empty | TryRecvError::Disconnected) => {
                server
                    .diagnostics()
                    .iter()
                    .try_for_each(|message| transport::write(&mut output, message))?;
                let Ok(frame) = receiver.recv() else { break };
                frame
            }
        };
        let answers = match frame {
            Ok(message) => server.receive(message),
            Err(problem) => vec![transport::parse_error(&problem)],
        };
        answers.iter().try_for_each(|message| transport::write(&mut output, message))?;
    }
    Ok(server.is_shut_down())
}
