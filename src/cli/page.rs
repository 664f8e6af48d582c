//! `celldevs page`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::output::OutputFile;
use super::replay::read_text;
use super::{Failure, batch, terminal};
use crate::atomic::AtomicKinds;
use crate::experiment::saved::{self, Saved};
use crate::library::handout;
use crate::platform::desktop;
use crate::source::{Disk, Sources, files_beside, quoted_list};

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ma file. Its data, colours, events, views and lesson go with it
    #[arg(value_parser = batch::input())]
    model: PathBuf,
    /// The page to write [default: the model's name, ending in .html]
    #[arg(short, long, value_name = "FILE", value_parser = batch::output())]
    output: Option<PathBuf>,
    /// The studio as a web page, to start from [default: the celldevs.html that came with this program]
    #[arg(long, value_name = "PAGE", value_parser = batch::input())]
    studio: Option<PathBuf>,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    let model = &arguments.model;
    let refuse =
        |cause: String| Failure::Message(format!("cannot make a page of {}: {cause}", model.display()));
    let saved = Saved::beside(model).map_err(refuse)?;
    let loaded = crate::model::load(&Disk, model, kinds);
    let mut extras = vec![saved::path_for(model)];
    extras.extend(
        saved
            .palette
            .as_ref()
            .map(|name| model.with_file_name(name))
            .or(files_beside(&Disk, model, "pal").into_iter().next()),
    );
    extras.extend(loaded.model.as_ref().and_then(|runnable| saved.events(model, runnable)));
    let bundle = handout(&Disk, model, &extras, kinds).map_err(refuse)?;
    if loaded.model.is_none() {
        terminal::report(&loaded.diagnostics, &loaded.sources);
        terminal::say("note: the page will open on these errors");
    }

    let mut inputs = Sources::default();
    bundle.0.iter().for_each(|(name, _)| _ = inputs.add(model.with_file_name(name), "".into()));
    let studio = match arguments.studio {
        Some(path) => path,
        None => desktop::studio_page_path()
            .ok_or_else(|| refuse(format!("{}, or name one with --studio", desktop::NO_STUDIO_PAGE)))?,
    };
    let page = read_text(&studio)?;
    inputs.add(studio, page.clone());
    let names = quoted_list(bundle.0.iter().map(|(name, _)| name));
    let page = bundle.into_page(&page).map_err(refuse)?;

    let output = arguments.output.unwrap_or_else(|| model.with_extension("html"));
    let mut file = OutputFile::create(&output, &inputs)?;
    file.send(|file| file.write_all(page.as_bytes()))?;
    file.finish()?;
    if output != Path::new("-") {
        terminal::say(&format!("Wrote {}, with {names}", output.display()));
    }
    Ok(())
}
