//! XML as a stream of elements and text, of bounded depth.

use super::input::{quoted, text};
use super::scalar::parse_integer;
use super::scanner::line_number;
use crate::error::refuse;
use crate::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;

const MAX_DEPTH: usize = 64;

pub(super) enum Item<'a> {
    Open(Element<'a>),
    Text(Cow<'a, [u8]>),
    Close,
}

pub(super) struct Element<'a>(BytesStart<'a>);

fn malformed(cause: impl std::fmt::Display) -> Error {
    let cause: String = text(cause.to_string().as_bytes()).chars().take(160).collect();
    Error::Input(format!("the XML is damaged or cut short: {cause}"))
}

impl Element<'_> {
    pub fn name(&self) -> &[u8] {
        self.0.local_name().into_inner()
    }

    /// Names and values as they stand in the file.
    pub fn attributes(&self) -> impl Iterator<Item = Result<(&[u8], Cow<'_, [u8]>)>> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        attributes.map(|entry| entry.map(|entry| (entry.key.into_inner(), entry.value)).map_err(malformed))
    }

    /// An attribute's value; empty if there is none.
    pub fn get(&self, name: &str) -> Result<String> {
        let Some(attribute) = self.0.try_get_attribute(name).map_err(malformed)? else {
            return Ok(String::new());
        };
        let value = text(attribute.value.trim_ascii());
        Ok(quick_xml::escape::unescape(&value).map_or_else(|_| value.clone(), |plain| text(plain.as_bytes())))
    }

    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        let value = self.get(name)?;
        if value.is_empty() {
            return Ok(None);
        }
        match parse_integer(value.as_bytes()).map(usize::try_from) {
            Ok(Ok(count)) => Ok(Some(count)),
            _ => refuse!("`{name}` must be a count, but is {}", quoted(value.as_bytes())),
        }
    }
}

pub(super) struct Xml<'a> {
    bytes: &'a [u8],
    reader: quick_xml::Reader<&'a [u8]>,
    depth: usize,
}

impl<'a> Xml<'a> {
    /// Runs a reader, and puts the line at which it stopped in front of its error.
    pub fn run<T>(bytes: &'a [u8], reader: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut xml = Self { bytes, reader: quick_xml::Reader::from_reader(bytes), depth: 0 };
        xml.reader.config_mut().expand_empty_elements = true;
        xml.reader.config_mut().trim_text(true);
        reader(&mut xml)
            .map_err(|error| error.within(format_args!("line {}", line_number(bytes, xml.position()))))
    }

    fn position(&self) -> usize {
        (self.reader.buffer_position() as usize).min(self.bytes.len())
    }

    /// What follows the last item.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position()..]
    }

    pub fn next(&mut self) -> Result<Option<Item<'a>>> {
        loop {
            return Ok(Some(match self.reader.read_event().map_err(malformed)? {
                Event::Start(_) if self.depth == MAX_DEPTH => {
                    refuse!("elements are nested deeper than the limit of {MAX_DEPTH}")
                }
                Event::Start(start) => {
                    self.depth += 1;
                    Item::Open(Element(start))
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Item::Close
                }
                Event::Text(text) => Item::Text(text.into_inner()),
                Event::CData(text) => Item::Text(text.into_inner()),
                Event::Eof if self.depth > 0 => return Err(malformed("an element is not closed")),
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }

    pub fn next_element(&mut self) -> Result<Option<Element<'a>>> {
        while let Some(item) = self.next()? {
            if let Item::Open(element) = item {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// The text directly in the element that was just opened. Moves past its end.
    pub fn content(&mut self) -> Result<Cow<'a, [u8]>> {
        let (depth, mut content) = (self.depth, Cow::Borrowed(&[][..]));
        while self.depth >= depth {
            match self.next()? {
                Some(Item::Text(text)) if self.depth == depth && content.is_empty() => content = text,
                Some(Item::Text(text)) if self.depth == depth => {
                    content.to_mut().extend(b" ".iter().chain(&*text))
                }
                Some(_) => {}
                None => break,
            }
        }
        Ok(content)
    }
}

/// The name of the outermost element.
pub(super) fn root(bytes: &[u8]) -> Result<Vec<u8>> {
    Xml::run(bytes, |xml| Ok(xml.next_element()?.map(|root| root.name().to_vec()).unwrap_or_default()))
}
