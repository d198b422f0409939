//! `cadmpeg-copy INPUT OUTPUT` decodes a file into the model of cadmpeg, and encodes that in the same protocol.

use std::error::Error;
use std::fs::File;

use cadmpeg_codec_step::StepCodec;
use cadmpeg_ir::codec::write::target::TargetRequest;
use cadmpeg_ir::codec::write::{EncodeInput, Encoder};
use cadmpeg_ir::{Codec, DecodeOptions};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("usage: cadmpeg-copy INPUT OUTPUT".into());
    };
    let codec = StepCodec::default();
    let decoded = codec.decode(&mut File::open(input)?, &DecodeOptions::default())?;
    for loss in &decoded.report().losses {
        eprintln!("on reading: {}", loss.message);
    }
    let plan = codec.plan(EncodeInput::new(decoded.ir(), None), TargetRequest::Inherit)?;
    for loss in &plan.write_to(&mut File::create(output)?)?.losses {
        eprintln!("on writing: {}", loss.message);
    }
    Ok(())
}
