using System.CommandLine;

namespace Restow.Cli.Shell;

/// <summary><c>restow completion</c>: a script that asks restow itself what may come next, so it never goes out of date.</summary>
internal static class CompletionCommand
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _restow() {
              local line=${COMP_LINE:0:COMP_POINT} word=${COMP_WORDS[COMP_CWORD]} candidate
              COMPREPLY=()
              while IFS= read -r candidate; do
                [[ -n $candidate && $candidate == "$word"* ]] && COMPREPLY+=("$candidate")
              done < <(restow "[suggest:${#line}]" "$line" 2>/dev/null)
            }
            complete -o default -F _restow restow
            """,
        ["zsh"] = """
            _restow() {
              local line="${words[1,CURRENT]}"
              compadd -- ${(f)"$(restow "[suggest:${#line}]" "$line" 2>/dev/null)"} || _files
            }
            compdef _restow restow
            """,
        ["fish"] = """
            complete -c restow -a '(set -l line (commandline -cp); restow "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null)'
            """,
    };

    public static Command Create()
    {
        var shell = new Argument<string>("SHELL") { Description = "The shell to complete in." }.AcceptOnlyFromAmong([.. Scripts.Keys]);
        var command = new Command("completion", "Print the shell's completion script.") { shell };
        command.SetAction(arguments => arguments.InvocationConfiguration.Output.WriteLine(Scripts[arguments.GetValue(shell)!]));
        return command;
    }
}
