//! One function in each of its places: the generic kernel, its two instances, and the public
//! function that chooses between them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::counts::Counts;
use super::signature::{Array, Signature, signature};
use super::tokens::{doc, ident};
use super::{composed, kernel, simd};
use crate::derive::{Layout, program};
use crate::function::Function;
use crate::model::Spec;

/// What precedes a function's counts in its doc comment.
pub(super) const OPERATIONS: &str = "Operations";

/// The items that one function adds to each part of the module.
#[derive(Default)]
pub(super) struct Items {
    pub public: TokenStream,
    pub portable: TokenStream,
    pub avx2: TokenStream,
    pub kernels: TokenStream,
}

pub(super) struct Entry<'a> {
    spec: &'a Spec,
    function: Function,
    signature: Signature,
    batch: bool,
}

struct Parameter {
    name: Ident,
    kind: TokenStream,
}

/// The parameters as declared, and as passed on.
fn lists(parameters: &[Parameter]) -> (TokenStream, TokenStream) {
    let names: Vec<&Ident> = parameters.iter().map(|parameter| &parameter.name).collect();
    let kinds = parameters.iter().map(|parameter| &parameter.kind);
    (quote!(#(#names: #kinds),*), quote!(#(#names),*))
}

impl<'a> Entry<'a> {
    pub fn new(spec: &'a Spec, function: Function, batch: bool) -> Self {
        Self { spec, function, signature: signature(function), batch }
    }

    pub fn name(&self) -> String {
        format!("{}{}", self.function.name(), if self.batch { "_batch" } else { "" })
    }

    fn takes_links(&self) -> bool {
        !self.spec.robot.variable_links.is_empty() && self.function.needs_inertia()
    }

    /// The name of the function that does the work.
    fn worker(&self) -> Ident {
        ident(&format!("{}{}", self.name(), if self.takes_links() { "_with" } else { "" }))
    }

    /// `each` wraps the type of one state's array.
    fn parameters(&self, each: impl Fn(TokenStream) -> TokenStream) -> Vec<Parameter> {
        let parameter = |name, kind| Parameter { name: ident(name), kind };
        let array = |array: &Array, reference: TokenStream| {
            let kind = each(array.type_of(self.spec.precision));
            parameter(array.name, quote!(#reference #kind))
        };
        let mut list = Vec::new();
        list.extend(self.takes_links().then(|| parameter("links", quote!(&[LinkInertia; NP]))));
        list.extend(self.signature.inputs.iter().map(|input| array(input, quote!(&))));
        list.extend(
            composed::takes_swing(self.function).then(|| parameter("swing", quote!(usize))),
        );
        if self.function == Function::ControlTerms {
            list.push(parameter("out", quote!(&mut ControlTerms)));
        } else {
            list.extend(self.signature.outputs.iter().map(|output| array(output, quote!(&mut))));
        }
        list
    }

    /// Adds the function to `items`. `counts_of` knows the functions that it calls.
    pub fn emit(&self, items: &mut Items, counts_of: impl Fn(Function) -> Counts) -> Counts {
        let (worker, x86) = (self.worker(), simd::x86());
        let parameters = self.parameters(|one| if self.batch { quote!([#one]) } else { one });
        let (declared, passed) = lists(&parameters);

        // A kernel is inlined into its instances. A composed function calls its parts' instances.
        let parts = composed::parts(self.function);
        let (counts, instance) = if parts.is_empty() {
            let (counts, kernel) = self.kernel();
            items.kernels.extend(kernel);
            (
                counts,
                if self.batch { self.batches() } else { quote!(kernel::#worker::<V>(#passed)) },
            )
        } else {
            let call = |part, arguments| {
                let part = Entry::new(self.spec, part, false);
                let (name, links) = (part.worker(), part.takes_links().then(|| quote!(links,)));
                quote!(#name(#links #arguments))
            };
            let counts =
                parts.iter().map(|&part| counts_of(part)).fold(Counts::default(), |a, b| a + b);
            (counts, composed::body(self.function, call))
        };

        let (doc, same) = (doc(&self.doc(counts)), doc(&format!("See [`super::{worker}`].")));
        items.avx2.extend(quote! {
            #[target_feature(enable = "avx2,fma")]
            #[inline(never)]
            pub fn #worker(#declared) { #instance }
        });
        items
            .portable
            .extend(quote!(#same #[inline(never)] pub fn #worker(#declared) { #instance }));
        items.public.extend(quote! {
            #doc
            #[inline]
            pub fn #worker(#declared) {
                #x86
                if avx2::available() {
                    return unsafe { avx2::#worker(#passed) };
                }
                portable::#worker(#passed)
            }
        });
        if self.takes_links() {
            let (name, (declared, passed)) = (ident(&self.name()), lists(&parameters[1..]));
            let doc = super::tokens::doc(&format!("[`{worker}`] for the inertia in the URDF."));
            let nominal = quote!(#doc #[inline] pub fn #name(#declared) { #worker(&VARIABLE_LINKS, #passed) });
            items.public.extend(nominal.clone());
            items.portable.extend(nominal);
        }
        counts
    }

    fn doc(&self, counts: Counts) -> String {
        let (name, text) = (self.function.name(), self.signature.doc);
        if self.batch {
            format!(
                "[`{name}`] for many states, four at a time.\n\n{OPERATIONS} for four states: {counts}.\
                 \n\n# Panics\n\nIf the slices differ in length."
            )
        } else if composed::takes_swing(self.function) {
            format!(
                "{text}\n\n{OPERATIONS}: {counts}.\n\n# Panics\n\nIf `swing` is not below `NC`."
            )
        } else if self.function == Function::ForwardDynamicsDerivatives {
            format!("{text}\n\n{OPERATIONS} before two NV×NV matrix products: {counts}.")
        } else {
            format!("{text}\n\n{OPERATIONS}: {counts}.")
        }
    }

    fn kernel(&self) -> (Counts, TokenStream) {
        let layout = if self.batch { Layout::States } else { Layout::Limbs };
        let program = program(self.spec, self.function, layout);
        let outputs: Vec<&str> = self.signature.outputs.iter().map(|output| output.name).collect();
        let body = kernel::body(&program, &outputs, self.spec.precision);

        // The body sees every array as one flat slice.
        let depth = |array: &Array| array.shape.len() - 1 + usize::from(self.batch);
        let inputs = self.signature.inputs.iter().filter(|input| depth(input) > 0).map(|input| {
            let name = ident(input.name);
            quote!(let #name = #name.as_flattened();)
        });
        let outputs = self.signature.outputs.iter().map(|output| {
            let name = ident(output.name);
            let owner = (self.function == Function::ControlTerms).then(|| quote!(out.));
            let steps = vec![quote!(.as_flattened_mut()); depth(output)];
            let steps = if steps.is_empty() { vec![quote!(.as_mut_slice())] } else { steps };
            quote!(let #name = #owner #name #(#steps)*;)
        });

        let parameters = self.parameters(|one| if self.batch { quote!([#one; 4]) } else { one });
        let (worker, (declared, _)) = (self.worker(), lists(&parameters));
        let kernel = quote! {
            #[inline(always)]
            pub fn #worker<V: Lanes>(#declared) { #(#inputs)* #(#outputs)* #body }
        };
        (Counts::of(&program), kernel)
    }

    /// Feeds slices to the kernel in fours. The last few states go through padded copies.
    fn batches(&self) -> TokenStream {
        let names = |arrays: &[Array]| arrays.iter().map(|one| ident(one.name)).collect::<Vec<_>>();
        let (inputs, outputs) = (names(self.signature.inputs), names(&self.signature.outputs));
        let others = inputs[1..].iter().chain(&outputs);
        let (worker, links) = (self.worker(), self.takes_links().then(|| quote!(links,)));
        quote! {
            assert!(#(#others.len() == q.len())&&*, "the slices differ in length");
            for at in (0..q.len()).step_by(4) {
                #(let mut #inputs = Four::new(&#inputs[at..]);)*
                #(let mut #outputs = Four::new(&mut #outputs[at..]);)*
                kernel::#worker::<V>(#links #(#inputs.read(),)* #(#outputs.write()),*);
                #(#outputs.finish();)*
            }
        }
    }
}

/// The type through which batch functions see their slices.
pub(super) fn batch_support() -> TokenStream {
    quote! {
        /// The first four states of a slice, or a padded copy of a shorter one.
        pub struct Four<S, T> {
            slice: S,
            spare: Option<[T; 4]>,
        }
        impl<S: AsRef<[T]>, T: Copy> Four<S, T> {
            #[inline(always)]
            pub fn new(slice: S) -> Self {
                Self { slice, spare: None }
            }
            #[inline(always)]
            pub fn read(&mut self) -> &[T; 4] {
                let slice = self.slice.as_ref();
                match slice.first_chunk() {
                    Some(four) => four,
                    None => self.spare.insert(core::array::from_fn(|at| slice[at % slice.len()])),
                }
            }
        }
        impl<T: Copy> Four<&mut [T], T> {
            #[inline(always)]
            pub fn write(&mut self) -> &mut [T; 4] {
                if self.slice.len() < 4 {
                    return self.spare.insert([self.slice[0]; 4]);
                }
                self.slice.first_chunk_mut().expect("the slice is long enough")
            }
            #[inline(always)]
            pub fn finish(&mut self) {
                if let Some(spare) = &self.spare {
                    self.slice.copy_from_slice(&spare[..self.slice.len()]);
                }
            }
        }
    }
}
