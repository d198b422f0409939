//! Downloads the official long forms.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};

use super::NewFile;
use crate::checksum::sha256;
use crate::express::{LongForm, long_forms};

pub(crate) const DEFAULT_ADDRESS: &str = "https://raw.githubusercontent.com";
/// The largest long form has under 3 MB.
const SIZE_LIMIT: u64 = 32 << 20;
/// How long a server may stay silent.
const SILENCE_LIMIT: Duration = Duration::from_secs(30);
/// How long one file may take in all.
const TIME_LIMIT: Duration = Duration::from_secs(600);
/// How a connection fails that was made and then dropped. The next one may do better.
const DROPPED: [ErrorKind; 3] = [ErrorKind::UnexpectedEof, ErrorKind::ConnectionReset, ErrorKind::ConnectionAborted];

pub(crate) struct Downloader {
    agent: Agent,
    address: String,
}

#[derive(Debug, thiserror::Error)]
#[error("{url}: {cause}")]
pub(crate) struct DownloadError {
    url: String,
    cause: String,
    /// Whether the server could not be reached. Asking it for the next file would only take as long again.
    pub(crate) is_unreachable: bool,
}

impl Downloader {
    /// `address` comes before `<repository>/<commit>/<path>`. The proxy is that of the environment.
    pub(crate) fn new(address: &str) -> Result<Self, String> {
        let is_web_address = |uri: Uri| matches!(uri.scheme_str(), Some("http" | "https")) && uri.host().is_some();
        if !address.parse().is_ok_and(is_web_address) {
            return Err(format!(
                "`{address}` is not an http:// or https:// address; files on disk are stored with `stepconform schemas add`"
            ));
        }
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, which public files with a known hash do not need"
        )]
        let cryptography = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(cryptography));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("stepconform/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            // A server may close a connection that is kept for the next file, and that file would then fail.
            .max_idle_connections(0)
            .timeout_connect(Some(SILENCE_LIMIT))
            .timeout_per_read(Some(SILENCE_LIMIT))
            .timeout_global(Some(TIME_LIMIT));
        Ok(Self { agent: config.build().new_agent(), address: address.trim_end_matches('/').to_owned() })
    }

    /// The file, if it arrives whole and has the known hash.
    pub(crate) fn fetch(&self, form: &LongForm) -> Result<NewFile, DownloadError> {
        let url = format!("{}/{}/{}/{}", self.address, form.repository, form.commit, form.path);
        let failed = |cause: String| DownloadError { url: without_password(&url), cause, is_unreachable: false };
        let mut response = self.agent.get(&url).call().map_err(|error| DownloadError {
            is_unreachable: !matches!(&error, ureq::Error::Io(error) if DROPPED.contains(&error.kind())),
            ..failed(format!("no answer{}: {error}", self.through_proxy(&url)))
        })?;
        if !response.status().is_success() {
            return Err(failed(format!("the server answered {}", response.status())));
        }
        let bytes = response.body_mut().with_config().limit(SIZE_LIMIT).read_to_vec().map_err(|error| {
            failed(match error {
                ureq::Error::BodyExceedsLimit(_) => format!("the answer has more than {} MiB", SIZE_LIMIT >> 20),
                ureq::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    "the download was cut short".into()
                }
                error => format!("the download was cut short: {error}"),
            })
        })?;
        let hash = sha256(&bytes);
        if hash != form.sha256 {
            let (size, expected) = (bytes.len(), form.sha256);
            return Err(failed(format!("wrong hash: these {size} bytes have the SHA-256 {hash}, not {expected}")));
        }
        Ok(NewFile::new(bytes, without_password(&url), None))
    }

    fn through_proxy(&self, url: &str) -> String {
        match (self.agent.config().proxy(), url.parse()) {
            (Some(proxy), Ok(uri)) if !proxy.is_no_proxy(&uri) => {
                format!(" through the proxy {}:{}", proxy.host(), proxy.port())
            }
            _ => String::new(),
        }
    }
}

/// A mirror's address may hold `user:password@`, which must reach neither a log nor the store.
fn without_password(url: &str) -> String {
    let authority =
        url.parse::<Uri>().ok().and_then(|uri| uri.authority().map(ToString::to_string)).unwrap_or_default();
    authority.rsplit_once('@').map_or_else(|| url.to_owned(), |(_, host)| url.replacen(&authority, host, 1))
}

/// The long forms that a word names: one by its name or title, or all those of a protocol or a schema.
pub(crate) fn long_forms_named(word: &str) -> Vec<&'static LongForm> {
    let plain = |text: &str| text.to_ascii_lowercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
    let word = plain(word);
    let is_named = |form: &&LongForm| {
        let protocol = form.title.split(' ').next().unwrap_or_default();
        [form.name, form.title, protocol, form.schema, form.schema.trim_end_matches("_lf")].map(plain).contains(&word)
    };
    long_forms().iter().filter(is_named).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_names_a_file_a_protocol_or_a_schema() {
        let names = |word| Vec::from_iter(long_forms_named(word).iter().map(|form| form.name));
        assert_eq!(names("AP242"), ["ap242e1", "ap242e2", "ap242e3", "ap242e4"]);
        assert_eq!(["ap242e2", "AP242 edition 2"].map(names), [["ap242e2"]; 2]);
        assert_eq!(["ap214", "AUTOMOTIVE_DESIGN"].map(names), [["ap214e3"]; 2]);
        assert!(["ap2", ""].map(names).iter().all(Vec::is_empty));
    }

    #[test]
    fn a_password_is_not_shown() {
        assert_eq!(without_password("https://me:secret@mirror.example:8/a@b"), "https://mirror.example:8/a@b");
    }
}
