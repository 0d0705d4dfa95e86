import { error, warning } from './rule.ts';

export const VIEW_RULES = {
  'unknown-component': error(
    'A tag that starts with a capital is neither a declared nor a built-in component.',
    'page Start { ui { <Buton>Go</Buton> } }',
    'page Start { ui { <Button>Go</Button> } }',
  ),
  'unknown-element': warning(
    'A tag is not an HTML or SVG element. The name of a custom element has a dash in it.',
    'page Start { ui { <sectoin /> } }',
    'page Start { ui { <section /> } }',
  ),
  'component-cycle': error(
    'Components contain each other, so rendering one might never end.',
    'component Row { ui { <Cell /> } }\ncomponent Cell { ui { <Row /> } }',
    'component Row { ui { <Cell /> } }\ncomponent Cell { ui { <td /> } }',
  ),
  'invalid-markup': error(
    'A condition, a loop, a binding or a slot is not used as it must be.',
    'page Start { ui { <else>Empty</else> } }',
    'page Start { ui { <if condition={params.id}>Found</if> <else>Empty</else> } }',
  ),
  'comment-as-text': warning(
    'In markup, // starts a comment only on a line of its own. After anything else it is text.',
    'page Start { ui {\n  <p>Hi</p> // greeting\n} }',
    'page Start { ui {\n  // greeting\n  <p>Hi</p>\n} }',
  ),
  'invalid-route': error(
    "A page's route is malformed, lies under /api, or is served by another page too.",
    'page Book(route: "books/:id") { }',
    'page Book(route: "/books/:id") { }',
  ),
  'invalid-style': error(
    "Something in a 'style_override' is neither a CSS declaration nor a rule.",
    'component Badge { style_override { color red } }',
    'component Badge { style_override { color: red } }',
  ),
  'invalid-token': error(
    'A design token has a wrong name or value. Names are lower_snake_case, and colours are hex.',
    'design_system { colors { light { accent: "teal" } } }',
    'design_system { colors { light { accent: "#008080" } } }',
  ),
  'token-redefined': warning(
    "A project sets one design token twice, and the later value wins. Replacing a library's token gives no warning.",
    'design_system { spacing { sm: 4 } }\ndesign_system { spacing { sm: 6 } }',
    'design_system { spacing { sm: 4 } }\ndesign_system { spacing { md: 6 } }',
  ),
};
