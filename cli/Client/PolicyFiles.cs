using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Tables.Sheets;
using YamlDotNet.RepresentationModel;

namespace Restow.Cli.Client;

/// <summary>Finds the policies in files, folders and standard input, and reports every mistake with its line.</summary>
internal static class PolicyFiles
{
    public static IReadOnlyList<Policy> Read(IEnumerable<string> paths, TextReader input)
    {
        var documents = paths.SelectMany(FilesIn)
            .SelectMany(file => file == "-" ? Documents("standard input", input.ReadToEnd().TrimStart('\uFEFF')) : Documents(file, SheetText.Read(file))).ToList();
        if (documents.SelectMany(document => document.Problems).ToList() is [_, ..] problems)
        {
            throw new InputException(string.Join('\n', problems));
        }

        return documents.GroupBy(document => document.Policy.Name).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw new InputException($"The policy {twice.Key} is given more than once: {string.Join(" and ", twice.Select(document => document.Place))}.")
            : [.. documents.Select(document => document.Policy)];
    }

    private static IEnumerable<string> FilesIn(string path) =>
        !Directory.Exists(path) ? [path]
        : Directory.GetFiles(path).Where(file => Path.GetExtension(file).ToUpperInvariant() is ".YAML" or ".YML" or ".JSON").Order(StringComparer.Ordinal).ToList() is [_, ..] files ? files
        : throw new InputException($"{path}: this folder holds no .yaml, .yml or .json file");

    private static List<PolicyDocument> Documents(string file, string text)
    {
        var roots = PolicyYaml.Documents(file, text).Where(root => !PolicyDocument.IsEmpty(root));
        return roots.SelectMany(PoliciesIn).Select(root => new PolicyDocument(file, root)).ToList() is [_, ..] found ? found : throw new InputException($"{file}: it holds no policy");
    }

    // What restow policies list and show print can be applied again.
    private static IEnumerable<YamlNode> PoliciesIn(YamlNode node) => node switch
    {
        YamlSequenceNode list => list.Children.Select(Unwrapped),
        YamlMappingNode page when page.Children.TryGetValue("items", out var items) && items is YamlSequenceNode => PoliciesIn(items),
        _ => [Unwrapped(node)],
    };

    private static YamlNode Unwrapped(YamlNode node) =>
        node is YamlMappingNode { Children: var members } && members.ContainsKey("version") && members.TryGetValue("policy", out var policy) ? policy : node;
}
