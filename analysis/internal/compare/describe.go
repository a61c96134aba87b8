package compare

// describe fills in what an editor shows beside the verdict.
func (c *comparison) describe() {}
