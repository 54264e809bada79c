using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Api;

/// <summary>The objects that a list or a watch asks for: its kind, namespace, labelSelector and fieldSelector.</summary>
internal sealed partial class ObjectFilter
{
    private readonly ApiRequest _request;
    private readonly List<Func<KubeObject, bool>> _tests;

    public ObjectFilter(ApiRequest request, IQueryCollection query)
    {
        _request = request;
        _tests = [.. Terms(query["labelSelector"]).Select(LabelTest), .. Terms(query["fieldSelector"]).Select(FieldTest)];
    }

    public string Kind => _request.Kind;

    /// <summary>Null across namespaces.</summary>
    public string? Namespace => _request.Namespace.Length > 0 ? _request.Namespace : null;

    public bool Matches(KubeObject? item) =>
        item?.Kind == Kind && (Namespace ?? item.Namespace) == item.Namespace && _tests.TrueForAll(test => test(item));

    private static IEnumerable<string> Terms(string? selector) =>
        string.IsNullOrWhiteSpace(selector) ? [] : CommaOutsideBrackets().Split(selector).Select(term => term.Trim());

    private static Func<KubeObject, bool> LabelTest(string term)
    {
        var (key, @operator, values) = Parse(term);
        return item => Selection.Meets(item.Labels.GetValueOrDefault(key), @operator, values);
    }

    private Func<KubeObject, bool> FieldTest(string term)
    {
        var (field, @operator, values) = Parse(term);
        if (!term.Contains('=') || (Kind, field) is not ((_, "metadata.name" or "metadata.namespace") or (Kinds.Pod, "spec.nodeName" or "status.phase")))
        {
            throw ApiException.BadRequest($"field label not supported: {field}");
        }

        var path = field.Split('.');
        return item => Selection.Meets(item.Json.Text(path) ?? "", @operator, values);
    }

    private static (string Key, string Operator, string[] Values) Parse(string term)
    {
        if (Requirement().Match(term) is not { Success: true, Groups: var parts })
        {
            throw ApiException.BadRequest($"unable to parse requirement: {term}");
        }

        var @operator = parts["operator"].Value switch
        {
            "" => term[0] == '!' ? "DoesNotExist" : "Exists",
            "!=" or "notin" => "NotIn",
            _ => "In",
        };
        return (parts["key"].Value, @operator, parts["values"].Value.Split(',', StringSplitOptions.TrimEntries));
    }

    [GeneratedRegex(@",(?![^(]*\))")]
    private static partial Regex CommaOutsideBrackets();

    [GeneratedRegex(@"^(!\s*(?<key>[\w./-]+)|(?<key>[\w./-]+)(\s*(?<operator>==?|!=)\s*(?<values>[\w.-]*)|\s+(?<operator>in|notin)\s*\((?<values>[^)]*)\))?)$")]
    private static partial Regex Requirement();
}
