//! A web server on loopback, in place of the public addresses of the schemas.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::mpsc::{self, Receiver};

use crate::support::Folder;

pub struct Server {
    pub address: String,
    requests: Receiver<String>,
}

impl Server {
    /// `respond` gets the target of each request, and returns the whole response.
    pub fn start(respond: impl Fn(&str) -> Vec<u8> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap());
        let (asked, requests) = mpsc::channel();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let target = head[0].split(' ').nth(1).unwrap();
                _ = asked.send(target.to_owned());
                _ = stream.write_all(&respond(target));
            }
        });
        Self { address, requests }
    }

    /// The targets that were asked for since the last call.
    pub fn requests(&self) -> Vec<String> {
        self.requests.try_iter().collect()
    }

    /// `schemas install` from this server, with no proxy in between.
    pub fn install(&self, folder: &Folder, names: &[&str]) -> Command {
        let mut command = folder.command(&[&["schemas", "install", "--from", &self.address], names].concat());
        for variable in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"] {
            command.env_remove(variable).env_remove(variable.to_lowercase());
        }
        command
    }
}

/// A response that announces `length` bytes, and then has those of `body`.
pub fn response(status: &str, length: usize, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n").as_bytes(), body].concat()
}
