//! The properties that the targets in `.ci/fuzz/` check. Built only by `cargo fuzz`.

use crate::arith::integer::random::Key;
use crate::audit::{self, Policy, Summary};
use crate::expression;
use crate::input::transcript::transcribe;
use crate::input::{Column, Format, Options, PerLine, objects, samples};
use crate::proof::{self, certificate::Fault, power};
use crate::runtime::control::Control;
use clap::ValueEnum;
use std::time::Duration;

fn assert_fit_to_show(message: &str) {
    assert!(message.len() < 6000 && !message.contains(char::is_control), "{message:?}");
}

/// A text has a value that reads back, or a short and printable cause.
pub fn expressions(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    match expression::evaluate(text) {
        Ok(value) => assert_eq!(expression::evaluate(&value.to_string()), Ok(value)),
        Err(cause) => assert_fit_to_show(&cause.to_string()),
    }
}

/// How the bytes arrive changes nothing. The last byte chooses the options.
pub fn readers(bytes: &[u8]) {
    const MOST: usize = 5000;
    let Some((&choice, bytes)) = bytes.split_last() else { return };
    let mut options = Options::default();
    match usize::from(choice % 64) {
        index @ 1..=16 => options.format = Format::value_variants()[index],
        17 => options.join = true,
        18 => options.column = Some(Column::Index(1)),
        19 => options.column = Some(Column::Name("n".into())),
        20 => options.per_line = Some(PerLine::One),
        21 => options.per_line = Some(PerLine::Many),
        22 => options.sheet = Some("2".into()),
        _ => {}
    }
    options.is_strict = choice & 64 != 0;
    options.keeps_rows = choice & 128 != 0;
    let Ok(trickled) = transcribe(bytes, 1, &options, MOST) else { return };
    trickled.notices.iter().chain(&trickled.errors).for_each(|message| assert_fit_to_show(message));
    // Binary data is known by the first block at hand, and a broken archive fails where it is read.
    let comparable =
        trickled.candidates.len() < MOST && !(bytes.starts_with(b"\x1F\x8B") && !trickled.errors.is_empty());
    if let (Ok(whole), true) = (transcribe(bytes, usize::MAX, &options, MOST), comparable) {
        assert_eq!(whole, trickled);
    }
}

/// Whatever is read as a key can be audited.
pub fn keys(bytes: &[u8]) {
    let Ok(contents) = objects::read(Box::new(std::io::Cursor::new(bytes.to_vec()))) else { return };
    let policy = Policy { least_bits: 0, curve_bits: None, key: Key::from_seed(0) };
    for objects::FoundObject { object, envelope, .. } in contents.objects {
        let control = &Control::new(Some(Duration::from_millis(20)), None);
        let Some(object) = object.ok().filter(|object| Summary::of_key(object, &envelope).is_ok()) else { continue };
        let is_sound = audit::faults(&object, &policy, control).is_ok_and(|faults| faults.is_empty());
        let _ = audit::faults_of_envelope(&envelope, &policy, control);
        let _ = audit::fingerprint::of(&object, &envelope.public_encoding, is_sound, control);
    }
}

/// The bytes are the sheet of an xlsx workbook, or the content of an ods one, as the last byte says.
pub fn workbooks(bytes: &[u8]) {
    let Some((&choice, xml)) = bytes.split_last() else { return };
    let mut archive = if choice % 2 == 0 { samples::xlsx(&[("S", "visible", xml)]) } else { samples::ods(xml) };
    archive.push(choice & 0xC0);
    readers(&archive);
}

/// No prime is shown to be composite. The last byte puts the start of one format before the rest.
pub fn power_proofs(bytes: &[u8]) {
    let Some((&choice, bytes)) = bytes.split_last() else { return };
    let starts = ["", "PRP PROOF\nVERSION=2\nHASHSIZE=64\nPOWER=", "PRIMALITY POWER PROOF\nVERSION=1\nDEPTH="];
    let file = [starts[usize::from(choice % 3)].as_bytes(), bytes].concat();
    let control = &Control::new(Some(Duration::from_millis(100)), None);
    let evaluate = |text: &str, bits| expression::candidate_of_size(text, bits, control).map_err(|it| it.to_string());
    match power::read(&mut &file[..], &evaluate).and_then(|proof| Ok((power::check(&proof, control)?, proof))) {
        Ok((finding, proof)) => {
            assert!(finding.verdict().passed() || !super::quick::test(&proof.statement.test.number).passed())
        }
        Err(Fault::Unreadable(words) | Fault::Unproved { condition: words, .. }) => assert_fit_to_show(&words),
        Err(Fault::Stopped(_)) => {}
    }
}

/// Whatever the checker accepts is prime. The last byte puts one format's header before the rest.
pub fn certificates(bytes: &[u8]) {
    let Some((&choice, bytes)) = bytes.split_last() else { return };
    let headers = ["", "[PRIMO - Primality Certificate]\n", "[MPU - Primality Certificate]\n"];
    let text = [headers[usize::from(choice % 3)].as_bytes(), bytes].concat();
    match proof::read(&text)
        .and_then(|certificate| proof::check(&certificate, &Default::default()).map(|()| certificate))
    {
        Ok(certificate) => assert!(super::quick::test(&certificate.number).passed()),
        Err(Fault::Unreadable(words) | Fault::Unproved { condition: words, .. }) => assert_fit_to_show(&words),
        Err(Fault::Stopped(_)) => unreachable!("there is no deadline"),
    }
}
