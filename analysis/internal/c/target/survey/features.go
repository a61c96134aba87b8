package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"strings"
)

// surveyFeatures lists each question such as "__has_builtin(memcpy)" whose answer is not 0.
// gcc has no list of them, so the candidates are the words in its program.
func surveyFeatures() string {
	archs := map[string][]string{}
	for _, c := range compilers {
		questions := c.questions()
		for i, answer := range c.expand("", questions) {
			if answer != "0" {
				row := questions[i] + " " + answer
				archs[row] = append(archs[row], c.arch)
			}
		}
	}
	var text strings.Builder
	for _, row := range sortedKeys(archs) {
		fmt.Fprintf(&text, "%s %s\n", archName(archs[row]), row)
	}
	return text.String()
}

func (c compiler) questions() []string {
	path, err := exec.Command(c.command, "-print-prog-name=cc1").Output()
	if err != nil {
		log.Fatal(err)
	}
	program, err := os.ReadFile(strings.TrimSpace(string(path)))
	if err != nil {
		log.Fatal(err)
	}
	questions := map[string]bool{}
	ofProcessor := regexp.MustCompile(`^__builtin_(ia32|aarch64|arm)_`) // these depend on the flags
	for _, word := range regexp.MustCompile(`[a-z_][A-Za-z0-9_]{2,60}\x00`).FindAllString(string(program), -1) {
		word = strings.TrimSuffix(word, "\x00")
		if strings.HasPrefix(word, "__") && !ofProcessor.MatchString(word) {
			questions["__has_builtin("+word+")"] = true
			questions["__has_builtin("+strings.TrimPrefix(word, "__builtin_")+")"] = true
		}
		// The linker stores a word that ends another one only once.
		for start := range word {
			if tail := word[start:]; 'a' <= tail[0] && tail[0] <= 'z' && tail == strings.ToLower(tail) {
				questions["__has_attribute("+tail+")"] = true
			}
		}
	}
	predefined, _ := c.macros("")
	var list []string
	for _, question := range sortedKeys(questions) {
		name := question[strings.IndexByte(question, '(')+1 : len(question)-1]
		if _, isMacro := predefined[name]; !isMacro && words.FindString(name) == name && !strings.HasSuffix(name, "__") &&
			!strings.HasPrefix(name, "__has_") {
			list = append(list, question)
		}
	}
	return list
}
