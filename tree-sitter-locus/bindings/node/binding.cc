#include <napi.h>

struct TSLanguage;
extern "C" TSLanguage *tree_sitter_locus();

// The `tree-sitter` package accepts only externals that carry this tag.
static const napi_type_tag LANGUAGE_TAG = {0x8AF2E5212AD58ABF, 0xD5006CAD83ABBA16};

static Napi::Object Initialize(Napi::Env env, Napi::Object exports) {
  auto language = Napi::External<TSLanguage>::New(env, tree_sitter_locus());
  language.TypeTag(&LANGUAGE_TAG);
  exports.Set("language", language);
  return exports;
}

NODE_API_MODULE(tree_sitter_locus_binding, Initialize)
