//! The languages, a file each. Those that have nothing but stop words are only in `lists.txt`.
//!
//! All files but English's are empty without the feature `languages`.

mod ar;
mod ca;
mod cjk;
mod ckb;
mod da;
mod de;
mod en;
mod en_stemmers;
mod es;
mod fa;
mod fi;
mod fr;
mod ga;
mod hi;
mod hr;
mod hu;
mod indic;
mod it;
mod nl;
mod no;
mod pl;
mod pt;
mod ro;
mod ru;
mod sv;
mod tr;

mod lists;
mod rewrite;
mod rules;
mod snowball;
mod stempel;

use crate::Registry;

pub(crate) fn register(registry: &mut Registry) {
    // The `standard` analyzer needs English, so it is there without the feature `languages` too.
    en::register(registry);
    #[cfg(feature = "languages")]
    for register in [
        ar::register,
        ca::register,
        cjk::register,
        ckb::register,
        da::register,
        de::register,
        en_stemmers::register,
        es::register,
        fa::register,
        fi::register,
        fr::register,
        ga::register,
        hi::register,
        hr::register,
        hu::register,
        indic::register,
        it::register,
        nl::register,
        no::register,
        pl::register,
        pt::register,
        ro::register,
        ru::register,
        sv::register,
        tr::register,
        lists::register,
        snowball::register,
    ] {
        register(registry);
    }
}
