//! Redraws the loss curves of three papers, and prints each loss that they quote beside ours.
//!
//! From the repository's root: `cargo run --example paper_figures -- FOLDER`

use std::error::Error;
use std::path::{Path, PathBuf};

use selfopt::{Constraints, Criterion, Curve, SearchOptions, curve_svg, labelled_curve_svg};

fn curve(case: &str, last: usize, options: SearchOptions) -> Result<Curve, Box<dyn Error>> {
    let model = selfopt::load(Path::new("fixtures/cases").join(case).with_extension("json"))?;
    Ok(selfopt::curve(&model, model.nu()..=last, &options)?)
}

fn compare(name: &str, curve: &Curve, quoted: &[(usize, f64)]) {
    for &(n, theirs) in quoted {
        let best = curve.sizes.iter().find(|size| size.n == n).and_then(|size| size.best());
        let ours = best.map_or(f64::NAN, |best| best.score);
        let difference = ours / theirs - 1.0;
        println!("{name:28} {n:2} {theirs:8} {ours:8.4} {:+9.2}%", 100.0 * difference);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder for the SVG files")?);
    let options = SearchOptions::new;
    let kariwala = [
        curve("evaporator-exact", 10, options())?,
        curve("evaporator-exact", 10, options().criterion(Criterion::Worst))?,
    ];
    let toy = curve("toy", 4, options())?;
    let yelchuru = curve("evaporator", 10, options())?;
    let price = |constraints| options().constraints(constraints);
    let without = curve("evaporator-steam-price", 9, price(Constraints::new().exclude(["alpha"])))?;
    let mut with = curve("evaporator-steam-price", 10, price(Constraints::new().require(["alpha"])))?;
    // The price and one sensor cannot control two inputs.
    with.sizes.retain(|size| size.n > 2);

    println!("{:28} {:>2} {:>8} {:>8} {:>10}", "curve", "n", "paper", "ours", "difference");

    compare("Kariwala 2008, average", &kariwala[0], &[(2, 3.808), (3, 0.652), (4, 0.453), (10, 0.193)]);
    compare("Kariwala 2008, worst case", &kariwala[1], &[(2, 56.713), (3, 11.636), (4, 9.195), (10, 7.474)]);
    compare("Yelchuru 2010, evaporator", &yelchuru, &[(5, 0.3373)]);
    compare("Umar 2012, without the price", &without, &[(9, 4.306)]);
    compare("Umar 2012, with the price", &with, &[(4, 0.505), (5, 0.383), (10, 0.224)]);

    let umar = [("Without the steam price", &without), ("With the steam price measured", &with)];
    std::fs::create_dir_all(&folder)?;
    for (name, svg) in [
        ("kariwala-2008-figure-2.svg", curve_svg(&kariwala)),
        ("yelchuru-2010-figure-1.svg", curve_svg(&[toy])),
        ("yelchuru-2010-figure-2.svg", curve_svg(&[yelchuru])),
        ("umar-2012-figure-4.svg", labelled_curve_svg(&umar)),
    ] {
        std::fs::write(folder.join(name), svg)?;
    }
    Ok(())
}
