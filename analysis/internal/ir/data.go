package ir

// DataVars marks, by ID, the variables that may hold a float, an array element or the result of a call.
func (f *Function) DataVars() []bool { return newSteering(f, nil).data }
