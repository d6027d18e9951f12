"""The paper's methods on an NLP: `stable`, `newton`, and their literal forms with a fixed step."""
