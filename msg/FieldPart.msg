# A digest of one part of a scenario that base station and robots must agree on.

string name
string digest
