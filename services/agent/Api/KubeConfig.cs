using k8s;
using k8s.Exceptions;
using k8s.KubeConfigModels;
using Restow.Contracts;

namespace Restow.Agent.Api;

/// <summary>Finds a cluster's credentials as kubectl does. Unlike the client's default, it never falls back to localhost.</summary>
internal static class KubeConfig
{
    public static bool HasDefault => FromEnvironment is not null || File.Exists(KubernetesClientConfiguration.KubeConfigDefaultLocation);

    private static string? FromEnvironment => Environment.GetEnvironmentVariable("KUBECONFIG") is { Length: > 0 } paths ? paths : null;

    public static KubernetesClientConfiguration Load(string? path, string? context)
    {
        if (path is null && context is null && FromEnvironment is null && KubernetesClientConfiguration.IsInCluster())
        {
            return KubernetesClientConfiguration.InClusterConfig();
        }

        var (file, contexts) = (Read(path), Contexts(path));
        var chosen = context ?? contexts.Current ?? throw new InputException("The kubeconfig has no current context. Name one with --context.");
        if (!contexts.All.Contains(chosen))
        {
            throw new InputException($"The kubeconfig has no context {chosen}. It has: {string.Join(", ", contexts.All)}.");
        }

        try
        {
            return KubernetesClientConfiguration.BuildConfigFromConfigObject(file, chosen);
        }
        catch (Exception error) when (error is KubeConfigException or IOException or FormatException or System.Security.Cryptography.CryptographicException)
        {
            throw new InputException($"The context {chosen} cannot be used: {error.Message}", error);
        }
    }

    public static (IReadOnlyList<string> All, string? Current) Contexts(string? path)
    {
        var file = Read(path);
        return ([.. (file.Contexts ?? []).Select(context => context.Name)], string.IsNullOrEmpty(file.CurrentContext) ? null : file.CurrentContext);
    }

    private static K8SConfiguration Read(string? path)
    {
        string[] wanted = path is not null ? [path] : FromEnvironment?.Split(Path.PathSeparator) ?? [KubernetesClientConfiguration.KubeConfigDefaultLocation];
        var files = wanted.Where(File.Exists).Select(ReadFile).ToList();
        if (files.Count == 0)
        {
            throw new InputException($"There is no kubeconfig at {string.Join(" or ", wanted)}.");
        }

        // Of several files, the first to define a name wins.
        return new K8SConfiguration
        {
            CurrentContext = files.Select(file => file.CurrentContext).FirstOrDefault(name => !string.IsNullOrEmpty(name)),
            Contexts = [.. files.SelectMany(file => file.Contexts ?? []).DistinctBy(context => context.Name)],
            Clusters = [.. files.SelectMany(file => file.Clusters ?? []).DistinctBy(cluster => cluster.Name)],
            Users = [.. files.SelectMany(file => file.Users ?? []).DistinctBy(user => user.Name)],
        };
    }

    private static K8SConfiguration ReadFile(string path)
    {
        K8SConfiguration file;
        try
        {
            file = KubernetesYaml.Deserialize<K8SConfiguration>(File.ReadAllText(path)) ?? new K8SConfiguration();
        }
        catch (YamlDotNet.Core.YamlException error)
        {
            throw new InputException($"{path}, line {error.Start.Line}: this is not a kubeconfig that can be read.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: {error.Message}", error);
        }

        // A file's paths are relative to its own folder, which merging would lose.
        string? Rooted(string? relative) => string.IsNullOrEmpty(relative) ? relative : Path.GetFullPath(relative, Path.GetDirectoryName(Path.GetFullPath(path))!);
        foreach (var endpoint in (file.Clusters ?? []).Select(cluster => cluster.ClusterEndpoint).OfType<ClusterEndpoint>())
        {
            endpoint.CertificateAuthority = Rooted(endpoint.CertificateAuthority);
        }

        foreach (var user in (file.Users ?? []).Select(user => user.UserCredentials).OfType<UserCredentials>())
        {
            (user.ClientCertificate, user.ClientKey) = (Rooted(user.ClientCertificate), Rooted(user.ClientKey));
        }

        return file;
    }
}
