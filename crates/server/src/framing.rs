//! Shields tower-lsp from malformed messages, since it stops reading at the first one.

use std::io;

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

/// The request that takes a malformed message's place. Its parameter is the error to reply with.
pub(crate) const UNREADABLE: &str = "$/unreadable";

const PIPE_BYTES: usize = 1 << 16;

/// The messages of `input`, with each malformed one replaced by an [`UNREADABLE`] request.
pub(crate) fn well_formed(
    input: impl AsyncRead + Unpin + Send + 'static,
) -> impl AsyncRead + Unpin {
    let (writer, reader) = tokio::io::duplex(PIPE_BYTES);
    tokio::spawn(forward(BufReader::new(input), writer));
    reader
}

async fn forward(
    mut input: BufReader<impl AsyncRead + Unpin>,
    mut output: DuplexStream,
) -> io::Result<()> {
    loop {
        let length = read_headers(&mut input).await?;
        let mut body = Vec::new();
        (&mut input).take(length.unwrap_or(0)).read_to_end(&mut body).await?;
        let message = validated(&body);
        let framed = format!("Content-Length: {}\r\n\r\n{message}", message.len());
        output.write_all(framed.as_bytes()).await?;
    }
}

/// Reads up to the empty line, and gives the length that the headers state.
async fn read_headers(input: &mut BufReader<impl AsyncRead + Unpin>) -> io::Result<Option<u64>> {
    let mut length = None;
    let mut started = false;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if !line.trim().is_empty() {
            started = true;
        } else if started {
            return Ok(length);
        }
        // The rest of a message with a wrong length may stand before the header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
    }
}

fn validated(body: &[u8]) -> String {
    // One byte for each invalid one keeps the client's columns right.
    let text: String = body
        .utf8_chunks()
        .flat_map(|chunk| std::iter::once(chunk.valid()).chain(chunk.invalid().iter().map(|_| "?")))
        .collect();
    let Ok(message) = serde_json::from_str::<Value>(&text) else {
        return unreadable(Id::Null, Error::parse_error());
    };
    let readable =
        Request::deserialize(&message).is_ok() || Response::deserialize(&message).is_ok();
    if readable && message.is_object() {
        // As parsed, which leaves no duplicate key.
        return message.to_string();
    }
    unreadable(Id::deserialize(&message["id"]).unwrap_or_default(), Error::invalid_request())
}

fn unreadable(id: Id, error: Error) -> String {
    Request::build(UNREADABLE).id(id).params(json!(error)).finish().to_string()
}
